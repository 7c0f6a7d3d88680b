"""A few shapes that between them hold every pair of values."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import combinations

from prober.query.tree import Attribute, Shape, shape_of


@lru_cache(maxsize=2**14)
def pairs_in(shape: Shape) -> frozenset[Shape]:
    return frozenset(combinations(shape, 2))


@lru_cache(maxsize=2**14)
def _extended(shape: Shape, value: Attribute) -> tuple[Shape, frozenset[Shape]]:
    """The shape with one more value, and the pairs that this adds."""
    longer = shape_of((*shape, value))
    return longer, pairs_in(longer) - pairs_in(shape)


@lru_cache(maxsize=16)
def _every_pair(values: tuple[Attribute, ...]) -> list[Shape]:
    return [shape_of(pair) for pair in combinations(values, 2) if pair[0].type != pair[1].type]


def cover(
    values: Sequence[Attribute], covered: Iterable[Shape], is_allowed: Callable[[Shape], bool]
) -> list[Shape]:
    """Greedily, for each allowed pair that none of the `covered` shapes holds."""
    done = {pair for shape in covered for pair in pairs_in(shape)}
    every = _every_pair(tuple(values))
    wanted = dict.fromkeys(pair for pair in every if pair not in done and is_allowed(pair))
    shapes = []
    while wanted:
        shape = next(iter(wanted))
        while True:
            types = {attribute.type for attribute in shape}
            longer = (_extended(shape, value) for value in values if value.type not in types)
            gains = {s: gain for s, pairs in longer if (gain := len(wanted.keys() & pairs))}
            ranked = sorted(gains, key=gains.__getitem__, reverse=True)
            best = next(filter(is_allowed, ranked), None)
            if best is None:
                break
            shape = best
        shapes.append(shape)
        for pair in pairs_in(shape):
            wanted.pop(pair, None)
    return shapes
