"""Rules for where in a field the term must stand: position and completeness."""

from collections.abc import Iterator

from prober.query.bib1 import Completeness, Position, Truncation, Type, meant
from prober.query.tree import Leaf
from prober.rewrite.moves import EXACT, NARROWER, WIDER, Move, Situation

_FIELD, _SUBFIELD = Position.FIRST_IN_FIELD, Position.FIRST_IN_SUBFIELD


def other_position(leaf: Leaf, situation: Situation) -> Iterator[Move]:
    position, completeness = (
        meant(leaf.attributes, Type.POSITION),
        meant(leaf.attributes, Type.COMPLETENESS),
    )
    anywhere = leaf.with_value(Type.POSITION, Position.ANY)
    starts_whole = meant(leaf.attributes, Type.TRUNCATION) in (Truncation.NONE, Truncation.RIGHT)
    is_implied = completeness == Completeness.FIELD or (
        completeness == Completeness.SUBFIELD and position == _SUBFIELD
    )
    if position in (_FIELD, _SUBFIELD) and is_implied and starts_whole:
        yield Move(anywhere, EXACT, 0.1, "a whole field starts at its start anyway")
    if position == _FIELD:
        moved = leaf.with_value(Type.POSITION, _SUBFIELD)
        yield Move(moved, WIDER, 1, "looking at the start of any subfield instead")
    if position in (_FIELD, _SUBFIELD, Position.LAST_IN_FIELD):
        yield Move(anywhere, WIDER, 2.5, "looking anywhere in the field instead")
    if position in (_SUBFIELD, Position.ANY):
        moved = leaf.with_value(Type.POSITION, _FIELD)
        yield Move(moved, NARROWER, 3, "looking only at the start of the field")


def other_completeness(leaf: Leaf, situation: Situation) -> Iterator[Move]:
    if meant(leaf.attributes, Type.COMPLETENESS) == Completeness.INCOMPLETE:
        for cost, whole in enumerate((Completeness.SUBFIELD, Completeness.FIELD), start=4):
            moved = leaf.with_value(Type.COMPLETENESS, whole)
            yield Move(moved, NARROWER, cost, f"looking for it as the whole {whole.name.lower()}")
    elif meant(leaf.attributes, Type.COMPLETENESS) in (Completeness.SUBFIELD, Completeness.FIELD):
        moved = leaf.with_value(Type.COMPLETENESS, Completeness.INCOMPLETE)
        yield Move(moved, WIDER, 2.6, "looking for it as part of the field instead")
