"""Random queries on random honest profiles: every label is true of the records found.

The evaluator here works on plain strings, and shares no code with the rules or the server.
"""

import operator
import re
from collections import Counter
from random import Random

import pytest

from prober import Rewriter
from prober.query import to_pqf
from prober.query.bib1 import numbered
from prober.query.tree import Boolean, Leaf, Operator, operands_of
from tests.support.profiles import VALUES, profile

WORDS = ["ab", "abc", "bc", "cab", "b", "ca", "abab"]
KINDS = {
    4: "title series",
    5: "series",
    21: "topic about",
    1009: "about",
    1003: "person body",
    1004: "person",
    1005: "body",
    1: "person about",
    30: "year",
    31: "year",
}
KINDS[1016] = KINDS[1035] = "title series topic about person body year"
COMPARE = {1: operator.lt, 2: operator.le, 4: operator.ge, 5: operator.gt, 6: operator.ne}


def record(random):
    """A field is its words, with | between subfields."""

    def field():
        parts = (random.choices(WORDS, k=random.randint(1, 2)) for _ in range(random.randint(1, 2)))
        return "|".join(map(" ".join, parts))

    fields = {k: [field() for _ in range(random.randint(0, 2))] for k in KINDS[1016].split()}
    return fields | {"year": [str(random.randint(1990, 1999))]}


def finds(leaf, found):
    use, relation, position, structure, truncation, completeness = map(leaf.value, range(1, 7))
    fields = [field for kind in KINDS[use].split() for field in found[kind]]
    if relation == 104:
        low, high = leaf.term.split()
        return any(low <= field <= high for field in fields)
    if relation in COMPARE:
        return any(COMPARE[relation](field, leaf.term) for field in fields)

    def has(term):
        body = term.replace("#", "[a-z0-9]*" if truncation == 101 else "#")
        body = body.replace(" ", " " if completeness == 2 else "[ |]")
        body = "[a-z0-9]*" * (truncation in (2, 3)) + body + "[a-z0-9]*" * (truncation in (1, 3))
        edge = (
            3 if position == 1 or completeness == 3 else 2 if 2 in (position, completeness) else 1
        )
        start = {1: "(^|[ |])", 2: r"(^|\|)", 3: "^"}[edge]
        end = {2: r"($|\|)", 3: "$"}.get(completeness, "($|[ |])")
        return any(re.search(start + body + end, field) for field in fields)

    return all(map(has, leaf.term.split())) if structure == 6 else has(leaf.term)


def result(query, records):
    if isinstance(query, Leaf):
        return {number for number, found in enumerate(records) if finds(query, found)}
    first, *rest = (result(operand, records) for operand in query.operands)
    return {"and": set.intersection, "or": set.union, "not": set.difference}[query.operator](
        first, *rest
    )


def random_leaf(random):
    use = random.choice(list(KINDS))
    if use in (30, 31):
        relation, year = random.choice(VALUES[2]), random.randint(1990, 1999)
        more = random.choice(["", "4=4", "3=1 4=4 5=100 6=1"])
        return Leaf(
            numbered(f"1={use} 2={relation} {more}"),
            f"{year} {year + 2}" if relation == 104 else str(year),
        )
    choices = {2: [3], 3: VALUES[3], 4: [1, 2, 6], 5: VALUES[5], 6: [1, 1, 2, 3]}
    values = {t: random.choice(listed) for t, listed in choices.items() if random.random() < 0.6}
    words = random.choices(WORDS, k=random.randint(1, 3) if values.get(4) in (1, 6) else 1)
    if values.get(5) == 101:
        at = random.randrange(len(words))
        words[at] = random.choice(["{}#", "#{}", "#{}#", "a#{}", "{}#b#c"]).format(words[at])
    return Leaf(
        numbered(" ".join(f"{t}={v}" for t, v in {1: use, **values}.items())), " ".join(words)
    )


def random_query(random, depth=2):
    if not depth or random.random() < 0.3:
        return random_leaf(random)
    operands = random_query(random, depth - 1), random_query(random, depth - 1)
    return Boolean(random.choice([Operator.AND, Operator.OR, Operator.NOT]), operands)


@pytest.mark.parametrize("seed", range(30))
def test_labels_are_true_and_leaves_are_usable(seed):
    random = Random(seed)
    records = [record(random) for _ in range(60)]
    uses = [use for use in KINDS if random.random() < 0.7] or [4]
    singles = [f"{type_}={value}" for type_, values in VALUES.items() for value in values]
    pairs = (random.sample([*singles, *(f"1={use}" for use in uses)], 2) for _ in range(6))
    refused = [
        *random.sample(singles, random.randint(1, 9)),
        *(f"{a} {b}" for a, b in pairs if a[0] != b[0]),
    ]
    refused += random.sample(["3=omitted", "4=omitted", "5=omitted"], random.random() < 0.3)
    rewriter, labels = Rewriter(profile(uses, refused)), Counter()
    for _ in range(60):
        query, mode = random_query(random), random.choice(["widen", "narrow"])
        new = rewriter.rewrite(query, mode)
        labels[new.fidelity] += 1
        if new.tree is None:
            continue
        story = to_pqf(query), new.query, new.steps
        for leaf in operands_of(new.tree):
            held = {
                f"{t}={'omitted' if leaf.value(t) is None else leaf.value(t)}" for t in range(1, 7)
            }
            assert leaf.value(1) in uses, story
            assert not any(held.issuperset(text.split()) for text in refused), story
        old, found = result(query, records), result(new.tree, records)
        promises = {"exact": found == old, "wider": found >= old, "narrower": found <= old}
        assert promises.get(new.fidelity, True), story
        assert new.fidelity != {"widen": "narrower", "narrow": "wider"}[mode]
    assert labels["exact"] + labels["wider"] + labels["narrower"] >= 10
