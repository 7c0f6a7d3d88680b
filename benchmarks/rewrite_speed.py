"""Rewrites a second on one core, PQF in and PQF out, and how time grows with the query.

python -m benchmarks.rewrite_speed
"""

import time
from itertools import islice, product
from string import ascii_lowercase

from prober import Rewriter
from prober.demo.catalogue import generate
from tests.support.catalogs import engine_for, served
from tests.support.random_servers import audit_address

HABITS = 'uses = [4, 21, 31, 1003, 1016]\nrefuse = ["4=1", "2=4", "5=2"]'
BATH = "@attr 1={} @attr 2=3 @attr 3=3 @attr 4={} @attr 5=100 @attr 6=1".format
QUERIES = {
    "nothing to change": "@and @and @attr 1=4 {0} @attr 1=1003 {0}x @attr 1=21 @attr 5=1 {0}y",
    "every leaf changed": '@and @and @attr 1=4 @attr 4=1 "{0} {0}z" @attr 1=1004 {0} '
    "@attr 1=31 @attr 2=4 1990",
    "six attributes a leaf": f'@and @and {BATH(4, 1)} "{{0}} {{0}}z" '
    f"{BATH(1004, 2)} {{0}} {BATH(21, 2)} {{0}}y",
}
WORDS = map("".join, product(ascii_lowercase, repeat=6))


def seconds_each(rewriter, make, count):
    """The best of five runs, each with terms never seen before."""
    times = []
    for _ in range(5):
        queries = [make(word) for word in islice(WORDS, count)]
        started = time.perf_counter()
        for query in queries:
            assert rewriter.rewrite(query).query
        times.append((time.perf_counter() - started) / count)
    return min(times)


if __name__ == "__main__":
    with engine_for(generate(400)) as engine, served(engine, HABITS) as address:
        rewriter = Rewriter(audit_address(address)[0])
    for name, query in QUERIES.items():
        print(f"{name:<24}{1 / seconds_each(rewriter, query.format, 10_000):>8,.0f} a second")
    for size in (10, 100, 1000, 4000):

        def make(word, size=size):
            leaves = (f'@attr 1=5 @attr 4=1 "{word}{n} b"' for n in range(size))
            return "@or " * (size - 1) + " ".join(leaves)

        each = seconds_each(rewriter, make, 20_000 // size) / size
        print(f"{size:>5} leaves: {each * 1e6:.1f} µs a leaf")
