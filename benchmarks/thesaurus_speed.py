"""Load, search and tree times on generated thesauri.

python -m benchmarks.thesaurus_speed [SIZE]...
"""

import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from random import Random
from statistics import median, quantiles

from prober.query import parse_query
from prober.store.cache import Cache
from prober.thesaurus.local import Local
from tests.support.service import command

CHILDREN, TRIES = 10, 200
WORDS = ["".join(p) for p in product([c + v for c in "бвгдклмнпрст" for v in "аоу"], repeat=3)]


def write_thesaurus(path, size, random):
    """Ten narrower terms to a term; one term in twenty has a second parent."""
    names = [" ".join(random.sample(WORDS, random.randint(1, 3))) for _ in range(size)]
    with path.open("w") as file:
        file.write("<Zthes>\n")
        for number, name in enumerate(names):
            parents = [(number - 1) // CHILDREN] * (number > 0)
            parents += [parents[0] + 1] if number > 100 and number % 20 == 0 else []
            relations = "".join(
                f"<relation><relationType>BT</relationType><termID>{p}</termID></relation>"
                for p in parents
            )
            file.write(
                f"<term><termID>{number}</termID><termName>{name.capitalize()}</termName>"
                f"<termQualifier>Q{number:X}</termQualifier><termLanguage>ru</termLanguage>"
                f"<termNote>{' '.join(random.sample(WORDS, 8))}</termNote>{relations}</term>\n"
            )
        file.write("</Zthes>\n")
    return names


def timed(name, work, arguments):
    times = []
    for argument in arguments:
        start = time.perf_counter()
        work(argument)
        times.append(1000 * (time.perf_counter() - start))
    print(f"  {name}: {median(times):.1f} ms, and {quantiles(times, n=20)[-1]:.1f} at 95%")


def measure(folder, size):
    random = Random(size)
    names = write_thesaurus(folder / "t.xml", size, random)
    start = time.perf_counter()
    ran = command(folder, "thesaurus", "load", "t.xml")
    seconds = time.perf_counter() - start
    assert ran.returncode == 0, ran.stderr
    print(f"{size:,} terms load in {seconds:.1f} s: {1e6 * seconds / size:.0f} µs a term")
    searches = {
        "name": lambda name: f'dc.title = "{name.upper()}"',
        "start of a name": lambda name: f"dc.title = {name[:5]}*",
        "name and language": lambda name: f'dc.title = "{name}" and rec.lang = ru',
        "words of a name": lambda name: f'dc.title all "{name}"',
        "truncated words": lambda name: f'@attr 1=4 @attr util 5=16 "{name[:-1]}"',
        "a word anywhere": lambda name: f"cql.anywhere = {name[:6]}",
        "narrower terms": lambda _: f"zthes.nt = {random.randrange(size // CHILDREN)}",
        "end of a name": lambda name: f"dc.title = *{name[-6:]}",
    }
    with Cache(folder / "prober.db") as cache:
        source = Local(cache, "t")

        def search(query):
            assert source.find(parse_query(query), 100)[0], query

        for kind, query in searches.items():
            timed(kind, search, list(map(query, random.sample(names, TRIES))))
        heads = [source.find(parse_query(f"rec.id = {n}"), 1)[1][0] for n in range(20)]
        timed("three levels, of 1,110 terms or more", lambda h: source.tree_of(h, 3), heads * 3)


if __name__ == "__main__":
    for size in map(int, sys.argv[1:] or (22_000, 220_000)):
        with tempfile.TemporaryDirectory() as folder:
            measure(Path(folder), size)
