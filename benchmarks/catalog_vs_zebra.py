"""The catalogue server beside Zebra: the same records, fields and clients, in one run.

python -m benchmarks.catalog_vs_zebra [RECORDS...]
"""

import asyncio
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from random import Random

from prober.query import parse_pqf
from prober.records.marc import to_iso2709
from prober.records.text import words
from prober.target import parse_target
from prober.z3950.client import Z3950Session
from tests.support import beside_zebra, real_servers

SEARCHES = 2000
CLIENTS = 100
SLOW = "@attr 1=1016 @attr 5=101 @attr 3=2 #a#"


@contextmanager
def ours(folder, whole_fields=False):
    (folder / "mapping.toml").write_text(beside_zebra.mapping(whole_fields))
    port = real_servers.free_port()
    command = [sys.executable, "-m", "prober", "catalog", "serve", "records.mrc"]
    command += ["--port", str(port), "--mapping", "mapping.toml", "--index", "index"]
    with real_servers.running(command, folder, port, patience=900) as process:
        yield port, process


def megabytes(process):
    """Proportional set size, with the children's: Zebra forks for each client."""
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    rollups = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in (process.pid, *children))
    return sum(int(text.split("Pss:")[1].split()[0]) for text in rollups if text) / 1024


def zoomsh_ms(port, queries):
    """The mean, as YAZ's client sees it; it adds less of its own than ours does."""
    started = time.perf_counter()
    real_servers.zoomsh_counts(f"127.0.0.1:{port}/Default", queries)
    return (time.perf_counter() - started) / len(queries) * 1000


async def many_clients(port, process, queries):
    sessions = [Z3950Session(parse_target(f"127.0.0.1:{port}")) for _ in range(CLIENTS)]

    async def client(number, session):
        for query in queries[number::CLIENTS]:
            assert (await session.search(parse_pqf(query))).hits

    await asyncio.gather(*(session.search(parse_pqf(queries[0])) for session in sessions))
    started = time.perf_counter()
    await asyncio.gather(*(client(*pair) for pair in enumerate(sessions)))
    rate, memory = len(queries) / (time.perf_counter() - started), megabytes(process)
    await asyncio.gather(*(session.close() for session in sessions))
    return rate, memory


def beside_slow_searches(port, queries):
    """The time of one slow search, and of keyword searches while such searches run."""
    slow_ms, done = zoomsh_ms(port, [SLOW]), threading.Event()

    def keep_busy():
        for _ in range(100):
            if not done.is_set():
                zoomsh_ms(port, [SLOW])

    thread = threading.Thread(target=keep_busy)
    thread.start()
    time.sleep(0.05)
    keyword_ms = zoomsh_ms(port, queries[:500])
    done.set()
    thread.join()
    return slow_ms, keyword_ms


def agreement(zebra_port, port, records):
    leaves = list(beside_zebra.leaves(records, 60))
    queries = [query for _, query in leaves]
    counts = [real_servers.zoomsh_counts(f"127.0.0.1:{p}", queries) for p in (zebra_port, port)]
    different = Counter(kind for (kind, _), a, b in zip(leaves, *counts, strict=True) if a != b)
    return f"{len(leaves) - different.total()} of {len(leaves)}; different: {dict(different)}"


def measure(size, folder):
    records = beside_zebra.ascii_records(size, extra_words=size // 2)
    random = Random(5)
    titles = (words(random.choice(records).first("245", "a")) for _ in range(SEARCHES))
    queries = [f"@attr 1={random.choice((4, 1016))} {random.choice(title)}" for title in titles]
    data = b"".join(map(to_iso2709, records))
    started = time.perf_counter()
    real_servers.index_zebra(folder, data, beside_zebra.ZEBRA_INDEXES)
    zebra_load, started = time.perf_counter() - started, time.perf_counter()
    with ours(folder) as (port, process), real_servers.serve_zebra(folder) as (zebra_port, zebra):
        load = time.perf_counter() - started
        rounds = [(zoomsh_ms(zebra_port, queries), zoomsh_ms(port, queries)) for _ in range(5)]
        zebra_ms, our_ms = (statistics.median(times) for times in zip(*rounds, strict=True))
        theirs = asyncio.run(many_clients(zebra_port, zebra, queries))
        mine = asyncio.run(many_clients(port, process, queries))
        print(f"\n{len(records):,} records{'Zebra':>30}{'prober':>10}{'ratio':>8}")
        for label, a, b in (
            ("load, s", zebra_load, load),
            ("keyword search, ms", zebra_ms, our_ms),
            (f"{CLIENTS} clients, searches/s", theirs[0], mine[0]),
            (f"{CLIENTS} clients, memory, MB", theirs[1], mine[1]),
        ):
            print(f"  {label:<32}{a:>10.2f}{b:>10.2f}{b / a:>8.2f}")
        slow = beside_slow_searches(port, queries)
        print("  beside a search of {:.0f} ms, a keyword search takes {:.2f} ms".format(*slow))
        if size <= 10_000:
            print(f"  equal counts: {agreement(zebra_port, port, records)}")
            with ours(folder, whole_fields=True) as (other, _):
                print(f"  with whole fields: {agreement(zebra_port, other, records)}")
    with ours(folder):
        pass
    started = time.perf_counter()
    with ours(folder):
        print(f"  restart from the index: {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    for size in map(int, sys.argv[1:] or (10_000, 100_000)):
        with tempfile.TemporaryDirectory() as folder:
            measure(size, Path(folder))
