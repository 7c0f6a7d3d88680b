import os
import signal
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from prober.fleet.auditor import SAVING
from prober.fleet.locks import Locks
from prober.machine import processes_for
from tests.fleet.conftest import SMALL
from tests.fleet.test_outages import start, verdicts
from tests.support.changing import Changing


@pytest.fixture
def hosts(engine, prober):
    def register(count):
        servers = [Changing(engine, SMALL, f"127.0.0.{n + 1}") for n in range(count)]
        rows = (f"t{n},{stack.enter_context(s).address}\n" for n, s in enumerate(servers))
        Path("list.csv").write_text("name,url\n" + "".join(rows))
        prober("targets", "import", "list.csv")
        return servers

    with ExitStack() as stack:
        yield register


def eventually(holds):
    deadline = time.monotonic() + 30
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_another_process_finds_and_stores_the_same(prober, hosts, monkeypatch):
    monkeypatch.setattr("prober.fleet.workers.processes_for", lambda *_: 2)
    servers = hosts(2)
    prober("targets", "add", f"http://{servers[1].address}", "--name=same-host")
    ran = prober("audit", "--all", "--suite=bath", "--json")
    lines = {line.pop("target"): line for line in ran.lines}
    assert (len(lines), ran.err) == (3, "")
    assert lines["t0"] == lines["t1"]
    assert verdicts("t0") == verdicts("t1") != {}


@pytest.mark.skipif(processes_for(2, 1) < 2, reason="one core gets one process")
@pytest.mark.parametrize("victim", ["parent", "worker"])
def test_when_one_process_is_killed_the_other_stops(hosts, victim):
    servers = hosts(40)
    with start("audit", "--all", "--rate=2") as process:
        try:
            eventually(lambda: all(server.logins for server in servers))
            worker = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
            os.kill(process.pid if victim == "parent" else int(worker), signal.SIGKILL)
            # The worker shares this pipe, so it ends only when both have gone.
            errors = process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert "Traceback" not in errors
    assert ("an audit process died" in errors) == (victim == "worker")
    eventually(lambda: not any(server.connections for server in servers))


def test_while_another_process_saves_audits_go_on_and_a_stop_loses_none(prober, hosts):
    servers = hosts(2)
    with closing(Locks(Path("prober.db"))) as locks:
        assert locks.take(SAVING)
        command = "schedule", "--cron=* * * * * *", "--json"
        with start(*command) as process:
            try:
                eventually(lambda: all(s.times and not s.connections for s in servers))
                time.sleep(0.5)
                assert prober("show", "t0").status != 0
                process.terminate()
                process.communicate(timeout=30)
            finally:
                process.kill()
    assert verdicts("t0") == verdicts("t1") != {}
