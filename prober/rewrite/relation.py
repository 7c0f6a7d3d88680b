"""Rules for relations. Years are whole numbers, which makes more of them exact."""

import re
from collections.abc import Iterator

from prober.query.bib1 import Relation, Structure, Type, Use
from prober.query.tree import Leaf, Operator, join
from prober.rewrite.moves import EXACT, NARROWER, WIDER, Move, Situation

_LESS, _AT_MOST, _EQUAL = Relation.LESS, Relation.LESS_OR_EQUAL, Relation.EQUAL
_AT_LEAST, _GREATER = Relation.GREATER_OR_EQUAL, Relation.GREATER
_SIGNS = {_LESS: "<", _AT_MOST: "<=", _EQUAL: "=", _AT_LEAST: ">=", _GREATER: ">"}
# Each strict relation, its inclusive twin, and the way that the twin's year moves.
_TWINS = ((_GREATER, _AT_LEAST, 1), (_LESS, _AT_MOST, -1))


def year_of(term: str) -> int | None:
    return int(term) if re.fullmatch("[12][0-9]{3}", term.strip()) else None


def _holds_years(leaf: Leaf, situation: Situation) -> bool:
    """Between 1990 and 1991 lies no year, but many a full date or call number."""
    use = situation.profile.use_for(leaf.value(Type.USE) or Use.ANY)
    return (
        use in (Use.DATE, Use.DATE_OF_PUBLICATION) or leaf.value(Type.STRUCTURE) == Structure.YEAR
    )


def _as(leaf: Leaf, relation: Relation, term: object = None) -> Leaf:
    moved = leaf.with_value(Type.RELATION, relation)
    return moved if term is None else moved.with_term(str(term))


def within_to_bounds(leaf: Leaf, situation: Situation) -> Iterator[Move]:
    bounds = leaf.term.split()
    if leaf.value(Type.RELATION) != Relation.WITHIN or len(bounds) != 2:
        return
    both = join(Operator.AND, (_as(leaf, _AT_LEAST, bounds[0]), _as(leaf, _AT_MOST, bounds[1])))
    yield Move(both, EXACT, 0.3, f"looking for >= {bounds[0]} and <= {bounds[1]} instead")
    first, last = map(year_of, bounds)
    if (
        first
        and last
        and _holds_years(leaf, situation)
        and 0 <= last - first < situation.most_leaves
    ):
        each = join(Operator.OR, (_as(leaf, _EQUAL, year) for year in range(first, last + 1)))
        yield Move(each, EXACT, 1.2, f"looking for each year from {first} to {last} instead")


def other_comparison(leaf: Leaf, situation: Situation) -> Iterator[Move]:
    relation = leaf.value(Type.RELATION)
    year = year_of(leaf.term) if _holds_years(leaf, situation) else None

    def to(other: Relation, term: object = leaf.term) -> str:
        return f"looking for {_SIGNS[other]} {term} instead"

    for strict, inclusive, shift in _TWINS:
        if relation == inclusive:
            if year:
                yield Move(_as(leaf, strict, year - shift), EXACT, 0.2, to(strict, year - shift))
            either = join(Operator.OR, (_as(leaf, strict), _as(leaf, _EQUAL)))
            yield Move(either, EXACT, 0.4, f"looking for {_SIGNS[strict]} or = instead")
            yield Move(_as(leaf, strict), NARROWER, 2, to(strict))
            yield Move(_as(leaf, _EQUAL), NARROWER, 6, to(_EQUAL))
        elif relation == strict:
            if year:
                yield Move(
                    _as(leaf, inclusive, year + shift), EXACT, 0.2, to(inclusive, year + shift)
                )
            yield Move(_as(leaf, inclusive), WIDER, 2, to(inclusive))
    if relation == Relation.NOT_EQUAL:
        either = join(Operator.OR, (_as(leaf, _LESS), _as(leaf, _GREATER)))
        yield Move(either, EXACT, 0.4, "looking for < or > instead")
    elif relation in (Relation.PHONETIC, Relation.STEM):
        yield Move(_as(leaf, _EQUAL), NARROWER, 3, "looking for the word as it is spelt")


def as_range(one: Leaf, other: Leaf) -> Leaf | None:
    """Two ANDed bounds on one year, as a single `within`."""
    low = high = None
    for leaf in (one, other):
        year, relation = year_of(leaf.term), leaf.value(Type.RELATION)
        if year and relation in (_GREATER, _AT_LEAST):
            low = year + (relation == _GREATER)
        elif year and relation in (_LESS, _AT_MOST):
            high = year - (relation == _LESS)
    within = _as(one, Relation.WITHIN, f"{low} {high}")
    is_same = within.attributes == _as(other, Relation.WITHIN).attributes
    return within if low and high and low <= high and is_same else None
