import asyncio
import sqlite3
import time
from contextlib import closing
from email.utils import formatdate
from itertools import pairwise

import pytest

from prober.fleet.pacing import Hosts
from prober.target import parse_target
from tests.fleet.conftest import SMALL
from tests.fleet.test_outages import start
from tests.support.changing import Changing
from tests.support.scripted import (
    http_server,
    init_response,
    refusal,
    search_response,
    sru_diagnostic,
    sru_hits,
    sru_reply,
    z3950_server,
)

ANY_DATABASE = SMALL + "any_database = true\n"


def databases(server, count, schemes=("",)):
    base = f"{server.host}:{server.port}"
    return [f"{schemes[n % len(schemes)]}{base}/db{n}" for n in range(count)]


def test_many_databases_share_one_connection_and_one_rate(prober, engine):
    with Changing(engine, ANY_DATABASE) as one, Changing(engine, ANY_DATABASE, "127.0.3.1") as two:
        addresses = [*databases(one, 12, ("", "http://")), *databases(two, 12)]
        ran = prober("audit", *addresses, "--budget", 12, "--rate", 50, "--json")
    assert [line["status"] for line in ran.lines] == ["ok"] * 24
    for server in (one, two):
        assert server.most_connections == 1
        spans = [
            later - first for first, later in zip(server.times, server.times[10:], strict=False)
        ]
        assert min(spans) >= 0.9 * 10 / 50 - 0.05
        assert server.times[-1] - server.times[0] >= (len(server.times) - 1) / 50
    assert two.times[0] < one.times[-1], "the hosts were audited side by side"


def test_two_processes_take_turns_at_a_host(prober, engine):
    with Changing(engine, ANY_DATABASE) as server:
        prober("targets", "add", server.address)
        runs = [start("audit", a, "--budget", 20, "--rate", 20) for a in databases(server, 2)]
        assert [(run.communicate(timeout=60)[1], run.returncode) for run in runs] == [("", 0)] * 2
    assert server.most_connections == 1


def test_a_host_that_is_not_loopback_gets_one_request_a_second(prober, engine, monkeypatch):
    monkeypatch.setattr("prober.target.Address.is_loopback", False)
    with Changing(engine, SMALL + "explain = false") as server:
        prober("audit", server.address, "--budget", 3)
    assert [round(b - a) for a, b in pairwise(server.times)] == [1]


def test_strain_slows_the_pace_and_good_answers_restore_it(monkeypatch):
    clock, gaps = [0.0], []

    async def sleep(seconds):
        clock[0] += seconds + 1e-9
        gaps.append(round(seconds, 2))

    async def run():
        host = Hosts().of(parse_target("cat.example.org/a").address)
        for is_strained in [False, True, True, *[False] * 8]:
            await host.wait_turn()
            host.note(is_strained)

    monkeypatch.setattr("prober.fleet.pacing.time", type("T", (), {"monotonic": lambda: clock[0]}))
    monkeypatch.setattr(asyncio, "sleep", sleep)
    asyncio.run(run())
    assert (gaps[:4], gaps[-1]) == ([1, 2, 4, 3.2], 1)


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_sat_out(prober, short_pauses, as_date):
    times = []

    def answer(*_):
        times.append(time.monotonic())
        wait = formatdate(time.time() + 2, usegmt=True) if as_date else "1"
        return (429, "", {"Retry-After": wait}) if len(times) == 3 else sru_hits(0)

    with http_server(answer) as port:
        assert prober("audit", f"http://127.0.0.1:{port}/a", "--budget", 9).status == 0
    assert times[3] - times[2] >= 0.95


def test_a_long_retry_after_spares_the_whole_host(prober, short_pauses):
    asked = []
    with http_server(lambda *_: asked.append(1) or (503, "", {"Retry-After": "3600"})) as port:
        ran = prober("audit", *(f"http://127.0.0.1:{port}/{name}" for name in "abc"), "--json")
    assert (len(asked), {line["cause"] for line in ran.lines}) == (1, {"busy"})


@pytest.mark.parametrize("scheme", ["", "http://"])
def test_a_failed_login_is_not_tried_again_on_any_database(prober, engine, scheme):
    with Changing(engine, ANY_DATABASE + 'login = "anna/right"') as server:
        for address in databases(server, 3, [scheme]):
            prober("targets", "add", address, "--user", "anna", "--password", "wrong")
        assert [line["cause"] for line in prober("schedule", "--once", "--json").lines] == [
            "login"
        ] * 3
        assert prober("schedule", "--once", "--json").lines == []
        assert len(server.logins) == 1
        prober("targets", "set", address, "--user", "anna", "--password", "right")
        assert prober("schedule", "--once", "--json").json["status"] == "ok"


def test_the_name_and_contact_are_sent(prober, monkeypatch):
    heard = []
    monkeypatch.setenv("PROBER_CONTACT", "ops@example.org\r\nX: y")

    def init(fields):
        heard.append(bytes(fields["name"]).decode())
        return init_response()

    with (
        z3950_server(lambda *_: search_response(), init) as z,
        http_server(lambda _, __, headers, ___: heard.append(headers["user-agent"]) or "") as sru,
    ):
        prober("explain", f"127.0.0.1:{z}/a")
        prober("audit", f"http://127.0.0.1:{sru}/a", "--contact", "Town library", "--budget", 1)
    assert heard[0] == "prober (ops@example.org X: y)"
    assert heard[1].startswith("prober/")
    assert heard[1].endswith(" (Town library)")


def test_no_credential_comes_out_though_servers_quote_them(prober, monkeypatch):
    monkeypatch.setenv("THE_KEY", "sesame+42")
    keys = []

    def sru(_, parameters, *__):
        keys.append(parameters.get("apikey"))
        if parameters["operation"] == "explain":
            about = "<databaseInfo><title>/a?apikey=sesame%2B42</title></databaseInfo>"
            return sru_reply(f"<explain><serverInfo/>{about}</explain>", "explainResponse")
        refused = sru_reply(sru_diagnostic(16, f"no such index for {keys[-1]}"))
        return refused if "dc.subject" in parameters.get("query", "") else sru_hits(0)

    def z3950(_, fields):
        is_refused = b"\x9f\x79\x01\x15" in bytes(fields.get("query", b""))
        return refusal(114, b"not for annabel/hunter2") if is_refused else search_response()

    with http_server(sru) as one, z3950_server(z3950) as two:
        printed = [
            prober("targets", "add", f"http://127.0.0.1:{one}/a?apikey=env:THE_KEY", "--name", "s"),
            prober("targets", "add", f"annabel:hunter2@127.0.0.1:{two}/a", "--name", "z"),
            prober("audit", "--all", "--depth", "quick", "--json"),
        ]
    for name in "sz":
        printed += [prober("show", name, "--json"), prober("check", name, "dc.subject = a")]
        assert "***" in printed[-1].out
    printed += [
        prober(*words, "--json") for words in (["targets", "list"], ["status"], ["changes"])
    ]
    printed += [prober("audit", text) for text in ("annabel/hunter2@h", "h:x/a?key=hunter2")]
    with closing(sqlite3.connect("prober.db")) as db:
        stored = [line for line in db.iterdump() if '"logins"' not in line]
    text = "".join([*(ran.out + ran.err for ran in printed), *stored])
    assert [secret for secret in ("sesame", "hunter2", "annabel") if secret in text] == []
    assert set(keys) == {"sesame+42"}


def test_a_key_does_not_follow_a_redirect_to_another_host(prober, engine):
    with Changing(engine, host="127.0.3.2") as other:
        moved = (302, "", {"Location": f"http://{other.address}?apikey=sesame"})
        with http_server(lambda *_: moved) as port:
            ran = prober("audit", f"http://ann:pw@127.0.0.1:{port}/a?apikey=sesame")
    assert (ran.status, other.logins, "sesame" in ran.err) == (1, [], False)
