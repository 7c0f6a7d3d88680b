"""A few shapes that between them hold every pair of values."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

from prober.query.tree import Attribute, Shape, shape_of


def pairs_in(shape: Shape) -> set[Shape]:
    return set(combinations(shape, 2))


def cover(
    values: Sequence[Attribute], covered: Iterable[Shape], is_allowed: Callable[[Shape], bool]
) -> list[Shape]:
    """Greedily, for each allowed pair that none of the `covered` shapes holds."""
    done = {pair for shape in covered for pair in pairs_in(shape)}
    every = (shape_of(pair) for pair in combinations(values, 2) if pair[0].type != pair[1].type)
    wanted = dict.fromkeys(pair for pair in every if pair not in done and is_allowed(pair))
    shapes = []
    while wanted:
        shape = next(iter(wanted))
        while True:
            types = {attribute.type for attribute in shape}
            longer = [shape_of((*shape, value)) for value in values if value.type not in types]
            gains = {s: len(wanted.keys() & pairs_in(s) - pairs_in(shape)) for s in longer}
            ranked = sorted((s for s in longer if gains[s]), key=gains.__getitem__, reverse=True)
            best = next(filter(is_allowed, ranked), None)
            if best is None:
                break
            shape = best
        shapes.append(shape)
        for pair in pairs_in(shape):
            wanted.pop(pair, None)
    return shapes
