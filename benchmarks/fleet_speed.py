"""A fleet's audit against a bare client, and how it grows with the fleet.

python -m benchmarks.fleet_speed [zebra] [honest] [mixed] [sru] [scale]
"""

import asyncio
import compileall
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import prober
from benchmarks.playback import playback
from prober.demo.catalogue import generate
from prober.records.marc import to_iso2709
from prober.store.store import Store
from prober.target import parse_target
from tests.support import beside_zebra, random_zebras, real_servers
from tests.support.catalogs import engine_for, served
from tests.support.random_servers import random_habits

ORIGINS = 10


@contextmanager
def origins(kind, folder):
    """Ten real servers, each with records of its own."""
    with ExitStack() as stack:
        ports = []
        for seed in range(6000, 6000 + ORIGINS):
            if kind == "zebra":
                data = b"".join(map(to_iso2709, beside_zebra.ascii_records(600, seed=seed)))
                (home := folder / str(seed)).mkdir()
                server = real_servers.zebra(home, data, random_zebras.indexes(seed))
                ports.append(stack.enter_context(server))
                continue
            engine = stack.enter_context(engine_for(generate(1000, seed)))
            habits = random_habits(seed) if kind != "honest" else None
            ports.append(parse_target(stack.enter_context(served(engine, habits))).address.port)
        yield ports


def register(path, fleet, hosts):
    with Store(path) as store, store.writing():
        for number in range(hosts):
            store.add_target(parse_target(fleet.address(number)))
    return path


def audit(path):
    """The whole command, start-up included, under a limit of 1,024 open files."""
    command = [sys.executable, "-m", "prober", "audit", "--all", "--rate", "0", "--json"]
    started = time.perf_counter()
    process = subprocess.Popen(
        [*command, "--db", path],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024)),
    )
    lines = [json.loads(line) for line in process.stdout]
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    assert status == 0, [line for line in lines if line["status"] != "ok"][:3]
    return seconds, usage, lines


async def bare_client(port, heard):
    async def visit(host, requests):
        reader, writer = await asyncio.open_connection(host, port)
        for request, size in requests:
            writer.write(request)
            await reader.readexactly(size)
        writer.close()

    started = time.perf_counter()
    await asyncio.gather(*(visit(*each) for each in heard.items()))
    return time.perf_counter() - started


def stolen_seconds():
    """The CPU time that a virtual machine has wanted and not been given."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def against_bare(kind, folder, hosts=100):
    with origins(kind, folder) as ports, playback(ports, hosts, 0.05, kind == "sru") as fleet:
        audit(register(folder / "warm.db", fleet, ORIGINS))
        fleet.heard()
        before = stolen_seconds()
        ours, usage, _ = audit(register(folder / "timed.db", fleet, hosts))
        stolen = stolen_seconds() - before
        heard = fleet.heard()
        bare = asyncio.run(bare_client(fleet.port, heard))
    requests, cpu = sum(map(len, heard.values())), usage.ru_utime + usage.ru_stime
    print(
        f"{kind}: {requests:,} requests; prober {ours:.1f} s"
        f" ({cpu:.1f} s of CPU, {stolen:.1f} s stolen),"
        f" bare client {bare:.1f} s, ratio {ours / bare:.2f}"
    )


def scale(folder):
    with origins("mixed", folder) as ports, playback(ports, 3000, 0.05) as fleet:
        warm = register(folder / "warm.db", fleet, ORIGINS)
        audit(warm), audit(warm)
        for hosts in (300, 3000):
            path = register(folder / f"{hosts}.db", fleet, hosts)
            for night in ("first audit", "recheck"):
                seconds, usage, lines = audit(path)
                fleet.heard("forget")
                print(
                    f"{hosts:,} targets, {night}: {seconds:.1f} s,"
                    f" {usage.ru_utime + usage.ru_stime:.1f} s of CPU,"
                    f" at most {max(line['requests'] for line in lines)} requests,"
                    f" {usage.ru_maxrss / 1024:.0f} MB in the largest process,"
                    f" cache {path.stat().st_size / 1e6:.0f} MB",
                    flush=True,
                )


if __name__ == "__main__":
    compileall.compile_dir(Path(prober.__file__).parent, quiet=1)  # As pip does when it installs.
    for name in sys.argv[1:] or ("zebra", "honest", "mixed", "sru", "scale"):
        with tempfile.TemporaryDirectory() as scratch:
            scale(Path(scratch)) if name == "scale" else against_bare(name, Path(scratch))
