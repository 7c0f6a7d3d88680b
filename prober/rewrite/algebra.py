"""Boolean operators over queries and the constants ALL and NONE."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from prober.query.tree import Leaf, Operator, Query, join


class Constant(Enum):
    ALL = "every record"
    NONE = "no record"


@dataclass(frozen=True)
class AllBut:
    """ALL AND-NOT a query. No server can be asked that, but an AND beside it can absorb it."""

    query: Query


Value: TypeAlias = Query | Constant | AllBut


def combine(operator: Operator, values: Sequence[Value]) -> Value:
    """The simplest value that finds just the same records."""
    if operator is Operator.AND:
        return _intersection(values)
    if operator is Operator.OR:
        return _complement(_intersection([_complement(value) for value in values]))
    return _intersection([values[0], *map(_complement, values[1:])])


def _complement(value: Value) -> Value:
    if isinstance(value, Constant):
        return Constant.NONE if value is Constant.ALL else Constant.ALL
    return value.query if isinstance(value, AllBut) else AllBut(value)


def _intersection(values: Sequence[Value]) -> Value:
    # A leaf that is there twice is kept once. Comparing whole subtrees would not be linear.
    wanted: dict[object, Query] = {}
    unwanted: dict[object, Query] = {}
    for value in values:
        if isinstance(value, AllBut):
            unwanted[_identity(value.query)] = value.query
        elif not isinstance(value, Constant):
            wanted[_identity(value)] = value
        elif value is Constant.NONE:
            return value
    if not wanted:
        return AllBut(join(Operator.OR, unwanted.values())) if unwanted else Constant.ALL
    kept = join(Operator.AND, wanted.values())
    return join(Operator.NOT, (kept, *unwanted.values())) if unwanted else kept


def _identity(query: Query) -> object:
    return (query.term, query.attributes, query.term_type) if isinstance(query, Leaf) else id(query)
