"""Client-like boolean queries, as typed and as rewritten, judged by the records that come back.

python -m benchmarks.rewriting_sweep [FIRST_SEED [SERVERS]] [-v]
"""

import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random

from prober import Rewriter
from prober.demo.catalogue import generate
from prober.query import to_pqf
from prober.query.tree import Operator, join
from prober.records.marc import to_iso2709
from tests.support import beside_zebra, random_zebras, real_servers
from tests.support import random_servers as world
from tests.support.catalogs import engine_for, served

VERBOSE = "-v" in sys.argv
RECORDS = 300


def client_queries(seed, records, count=100):
    """Two or three leaves. Those that are ANDed come from one record, so that most queries hit."""
    random = Random(seed)
    for _ in range(count):
        source = [random.choice(records)]
        source = source if to_iso2709(source[0]).isascii() else records
        one, two = (world.client_leaf(random, source) for _ in range(2))
        other = world.client_leaf(random, records)
        yield random.choice(
            [
                *[join(Operator.AND, (one, two))] * 3,
                join(Operator.OR, (one, other)),
                join(Operator.NOT, (one, other)),
                join(Operator.AND, (one, join(Operator.OR, (two, other)))),
                join(Operator.NOT, (join(Operator.AND, (one, two)), other)),
            ]
        )


def judge(profile, address, queries, right):
    rewriter, tally, mistakes = Rewriter(profile), Counter(), []
    rewrites = [rewriter.rewrite(query) for query in queries]
    typed = world.send_each(address, queries, fetch=True)
    sent = iter(world.send_each(address, [r.tree for r in rewrites if r.tree], fetch=True))
    for query, rewrite, as_typed, wanted in zip(queries, rewrites, typed, right, strict=True):
        got = next(sent) if rewrite.tree else None
        tally.update(["queries", rewrite.fidelity])
        for name, found in (("typed", as_typed), ("rewritten", got)):
            tally[f"{name} whole"] += found is not None and found >= wanted
            tally[f"{name} right"] += found == wanted
            tally[f"{name} lost"] += found is not None and not found >= wanted
        tally["typed refused"] += as_typed is None
        promises = {"exact": got == wanted, "wider": got is not None and got >= wanted}
        if rewrite.tree and (got is None or not promises.get(rewrite.fidelity, True)):
            tally["rewritten refused" if got is None else "untrue"] += 1
            mistakes.append((to_pqf(query), rewrite, got and len(got), len(wanted)))
    return tally, mistakes


def on_habits(seed):
    records, habits = list(generate(RECORDS, seed)), world.random_habits(seed)
    queries = list(client_queries(seed, records))
    with engine_for(records) as engine:
        with served(engine) as address:
            right = world.send_each(address, queries, fetch=True)
        with served(engine, habits) as address:
            profile, _ = world.audit_address(address)
        open_handed = replace(world.without_count_habits(habits), most_records=0)
        lacks = tuple(name for name in habits.lacks if name != "usmarc")
        with served(engine, replace(open_handed, lacks=lacks)) as address:
            return judge(profile, address, queries, right)


def on_zebra(seed):
    """The truth is what our own server finds in the same fields, with every attribute working."""
    records = beside_zebra.ascii_records(RECORDS, seed=seed)
    queries, data = list(client_queries(seed, records)), b"".join(map(to_iso2709, records))
    with engine_for(records, random_zebras.mapping(seed)) as engine, served(engine) as address:
        right = world.send_each(address, queries, fetch=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        real_servers.zebra(Path(folder), data, random_zebras.indexes(seed)) as port,
    ):
        profile, _ = world.audit_address(f"127.0.0.1:{port}")
        return judge(profile, f"127.0.0.1:{port}", queries, right)


def report(name, seeds, run):
    total = Counter()
    for seed in seeds:
        tally, mistakes = run(seed)
        total += tally
        for query, rewrite, got, wanted in mistakes if VERBOSE else ():
            print(f"  seed {seed}: {query}")
            print(f"    {rewrite.fidelity}, {got} for {wanted}: {rewrite.query}")

    def share(key):
        return f"{total[key] / total['queries']:.1%}"

    print(f"{name}: {len(seeds)} servers, {total['queries']} queries")
    for how in ("typed", "rewritten"):
        print(
            f"  {how:<10} refused {total[f'{how} refused']}, lost records {share(f'{how} lost')}, "
            f"lost none {share(f'{how} whole')}, just right {share(f'{how} right')}"
        )
    labels = ", ".join(f"{k} {share(k)}" for k in ("exact", "wider", "approximate", "unanswerable"))
    print(f"  labels: {labels}; untrue {total['untrue']}", flush=True)


if __name__ == "__main__":
    numbers = [int(argument) for argument in sys.argv[1:] if argument.isdigit()]
    first, size = (*numbers, *(5000, 60)[len(numbers) :])
    report("Random habits", range(first, first + size), on_habits)
    report("Zebra, random indexes", range(first, first + max(size // 3, 1)), on_zebra)
