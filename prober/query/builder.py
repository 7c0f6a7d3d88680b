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
        if self._operators >= MAX_LEAVES:
            raise QueryError(f"the query has too many terms; the limit is {MAX_LEAVES:,}")
        if self._open and operator is not Operator.PROX and not modifiers:
            parent = self._open[-1]
            same = parent.operator is operator and not parent.modifiers
            if same and (operator is not Operator.NOT or not parent.operands):
                parent.wanted += 1
                return
        if len(self._open) >= MAX_DEPTH:
            raise QueryError(f"the query is nested too deeply; the limit is {MAX_DEPTH} levels")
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
