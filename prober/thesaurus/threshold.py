"""All but k of n words, as a boolean query (Zhizhimov and Santeeva 2016, Table 1)."""

from collections.abc import Sequence
from itertools import combinations

from prober.query.tree import Operator, Query, join

MOST_WORDS = 12


def in_groups(words: Sequence[Query], k: int) -> Query:
    """The paper's form: one group for each way to leave k out."""
    groups = combinations(words, _needed(words, k))
    return join(Operator.OR, (join(Operator.AND, group) for group in groups))


def factored(words: Sequence[Query], k: int) -> Query:
    """The same in fewer terms: for 6 of 12 words, 176 where the groups have 5,544."""
    return _at_least(_needed(words, k), words)


def _needed(words: Sequence[Query], k: int) -> int:
    return max(len(words) - k, 1)


def _at_least(count: int, words: Sequence[Query]) -> Query:
    """So many from one half of the words, and the rest from the other."""
    if count in (1, len(words)):
        return join(Operator.OR if count == 1 else Operator.AND, words)
    left, right = words[: len(words) // 2], words[len(words) // 2 :]
    ways = []
    for taken in range(min(count, len(left)), max(count - len(right), 0) - 1, -1):
        halves = ((taken, left), (count - taken, right))
        ways.append(join(Operator.AND, (_at_least(n, half) for n, half in halves if n)))
    return join(Operator.OR, ways)
