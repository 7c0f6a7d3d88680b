"""Rules for an access point that the target lacks."""

from collections.abc import Iterator

from prober.query.bib1 import Type, Use, attribute_name
from prober.query.hierarchy import ancestors, children_of, is_root, synonyms
from prober.query.tree import BIB1, Attribute, Leaf, Operator, join, with_value
from prober.rewrite.moves import Move, Situation
from prober.rewrite.result import Fidelity, Mode


def other_access_points(leaf: Leaf, situation: Situation) -> Iterator[Move]:
    """Each move starts from the access point asked for, as containment need not chain."""
    origin, profile = situation.origin, situation.profile
    if leaf.value(Type.USE) != (origin and origin.value):
        return
    if origin is None:
        yield from _to(Use.ANY, leaf, situation, Fidelity.EXACT, 0.5, "is the same")
        return
    use = profile.use_for(origin.value) if origin.set == BIB1 else None
    if use is not None:
        yield from _to(use, leaf, situation, Fidelity.EXACT, 0.1, "is the same")
        for synonym in synonyms(use):
            if is_root(use):
                yield from _to(synonym, leaf, situation, Fidelity.EXACT, 0.5, "is the same")
            elif situation.mode is Mode.WIDEN:
                yield from _to(synonym, leaf, situation, Fidelity.WIDER, 0.5, "contains it")
            else:
                yield from _to(synonym, leaf, situation, Fidelity.NARROWER, 0.5, "is part of it")
    if situation.mode is Mode.WIDEN:
        for distance, parent in enumerate(ancestors(use), start=1):
            cost = 8 + distance if is_root(parent) else 4 + distance
            yield from _to(parent, leaf, situation, Fidelity.WIDER, cost, "contains it")
    elif use is not None:
        yield from _to_children(use, leaf, situation)


def _name(value: int | str) -> str:
    return attribute_name(Attribute(Type.USE, value))


def _to(
    use: int, leaf: Leaf, situation: Situation, effect: Fidelity, cost: float, relation: str
) -> Iterator[Move]:
    for rank, name in enumerate(situation.profile.names_for(use)):
        moved = leaf.with_value(Type.USE, name)
        if moved != leaf:
            step = f"searching {_name(name)} instead, assuming that it {relation}"
            yield Move(moved, effect, cost + rank / 100, step)


def _to_children(use: int, leaf: Leaf, situation: Situation) -> Iterator[Move]:
    """The paper takes the children's intersection. Their union is as safe, and loses less."""
    names = list(_working_descendants(use, situation))[: situation.most_leaves]
    if names:
        union = join(Operator.OR, (leaf.with_value(Type.USE, name) for name in names))
        listed = " or ".join(map(_name, names))
        step = f"searching {listed} instead, assuming that each is part of it"
        yield Move(union, Fidelity.NARROWER, 5, step)


def _working_descendants(use: int, situation: Situation) -> Iterator[int | str]:
    profile = situation.profile
    for child in children_of(use):
        names = (name for same in (child, *synonyms(child)) for name in profile.names_for(same))
        working = (
            n for n in names if profile.check_shape(with_value((), Type.USE, n)).verdict.works
        )
        name = next(working, None)
        if name is None:
            yield from _working_descendants(child, situation)
        else:
            yield name
