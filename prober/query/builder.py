"""Build a tree from operators and operands in prefix order, without recursion."""

from dataclasses import dataclass

from prober.errors import QueryError
from prober.query.tree import (
    MAX_DEPTH,
    MAX_LEAVES,
    Boolean,
    Modifier,
    Operand,
    Operator,
    Proximity,
    Query,
)


@dataclass(slots=True)
class _Open:
    operator: Operator
    modifiers: tuple[Modifier, ...]
    proximity: Proximity | None
    operands: list[Query]
    wanted: int = 2


def _check(leaves: int, depth: int) -> None:
    if leaves > MAX_LEAVES:
        raise QueryError(f"the query has too many terms; the limit is {MAX_LEAVES:,}")
    if depth > MAX_DEPTH:
        raise QueryError(f"the query is nested too deeply; the limit is {MAX_DEPTH} levels")


def check_limits(query: Query) -> int:
    """For a tree that was put together from others. Gives its number of leaves."""
    leaves, pending = 0, [(query, 0)]
    while pending:
        node, depth = pending.pop()
        if isinstance(node, Boolean):
            pending += ((operand, depth + 1) for operand in node.operands)
        else:
            leaves += 1
        _check(leaves, depth)
    return leaves


class TreeBuilder:
    """Merges runs of one operator, and holds every source of queries to the same limits."""

    def __init__(self) -> None:
        self.result: Query | None = None
        self._open: list[_Open] = []
        self._operators = 0

    def operator(
        self,
        operator: Operator,
        modifiers: tuple[Modifier, ...] = (),
        proximity: Proximity | None = None,
    ) -> None:
        self._operators += 1
        _check(self._operators + 1, 0)
        if self._open and operator is not Operator.PROX and not modifiers:
            parent = self._open[-1]
            same = parent.operator is operator and not parent.modifiers
            if same and (operator is not Operator.NOT or not parent.operands):
                parent.wanted += 1
                return
        _check(0, len(self._open) + 1)
        self._open.append(_Open(operator, modifiers, proximity, []))

    def operand(self, operand: Operand) -> None:
        node: Query = operand
        while self._open:
            parent = self._open[-1]
            parent.operands.append(node)
            if len(parent.operands) < parent.wanted:
                return
            self._open.pop()
            operands = tuple(parent.operands)
            node = Boolean(parent.operator, operands, parent.modifiers, parent.proximity)
        self.result = node
