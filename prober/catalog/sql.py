"""A query tree as SQL. Terms reach SQLite only as parameters, and FTS5 only as quoted words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from prober.catalog.index import FIELD_EDGE, column
from prober.query.bib1 import Type, Use, use_named
from prober.query.tree import Boolean, Leaf, Operator, Query
from prober.records.mapping import Mapping
from prober.records.pattern import (
    Comparison,
    Edge,
    Pattern,
    Phrase,
    UnsupportedError,
    WordTest,
    patterns_for,
)

_SET_OPERATORS = {Operator.AND: "INTERSECT", Operator.OR: "UNION", Operator.NOT: "EXCEPT"}
_MOST_COMPOUND = 200
_DEEPEST_MATCH = 10
"""FTS5's parser has a small stack, so deeper operators are left to SQL."""


@dataclass(frozen=True)
class _Match:
    """An FTS5 expression. Operators over these stay inside FTS5, which is the fast way."""

    expression: str
    depth: int = 0


@dataclass(frozen=True)
class _Table:
    """The name of a common table expression with one column, `id`."""

    name: str


@dataclass
class Selection:
    sql: str = ""
    """Gives the `id` of each record found, once."""
    parameters: dict[str, str | int] = field(default_factory=dict)
    phrases: list[Phrase] = field(default_factory=list)
    """Those that SQL must hand back to Python, through `has_phrase`."""
    is_simple: bool = True
    """Whole words only, so that it cannot take long."""


def parts_of(leaf: Leaf, mapping: Mapping) -> tuple[int, ...]:
    use = leaf.value(Type.USE)
    number = Use.ANY if use is None else use if isinstance(use, int) else use_named(use)
    if parts := mapping.parts(number or 0):
        return parts
    raise UnsupportedError(116 if use is None else 114, use or "")


def columns_filter(parts: Sequence[int]) -> str:
    return "{" + " ".join(map(column, parts)) + "}"


def select(query: Query, mapping: Mapping) -> Selection:
    """Raises `UnsupportedError`."""
    return _Compiler(mapping).compile(query)


class _Compiler:
    def __init__(self, mapping: Mapping) -> None:
        self._mapping = mapping
        self._selection = Selection()
        self._tables: list[str] = []
        self._numbers = count()

    def compile(self, query: Query) -> Selection:
        body = self._select(self._node(query))
        head = f"WITH {', '.join(self._tables)} " if self._tables else ""
        self._selection.sql = head + body
        self._selection.is_simple &= not self._tables
        return self._selection

    def _bind(self, value: str | int) -> str:
        name = f"p{next(self._numbers)}"
        self._selection.parameters[name] = value
        return f":{name}"

    def _table(self, sql: str) -> _Table:
        name = f"t{next(self._numbers)}"
        self._tables.append(f"{name} AS MATERIALIZED ({sql})")
        return _Table(name)

    def _select(self, part: _Match | _Table) -> str:
        if isinstance(part, _Table):
            return f"SELECT id FROM {part.name}"
        return f"SELECT rowid AS id FROM words WHERE words MATCH {self._bind(part.expression)}"

    def _node(self, node: Query) -> _Match | _Table:
        if isinstance(node, Leaf):
            parts = parts_of(node, self._mapping)
            patterns = patterns_for(node, (self._mapping.access_points[use].kind for use in parts))
            return self._joined(Operator.OR, [self._pattern(p, parts) for p in patterns])
        if not isinstance(node, Boolean) or node.operator is Operator.PROX:
            raise UnsupportedError(110, "proximity")
        return self._joined(node.operator, [self._node(operand) for operand in node.operands])

    def _joined(self, operator: Operator, parts: Sequence[_Match | _Table]) -> _Match | _Table:
        if len(parts) == 1:
            return parts[0]
        self._selection.is_simple &= len(parts) <= _MOST_COMPOUND
        if operator is Operator.NOT and len(parts) > 2:
            parts = [parts[0], self._joined(Operator.OR, parts[1:])]
        matches = [p for p in parts if isinstance(p, _Match) and p.depth < _DEEPEST_MATCH]
        if len(matches) == len(parts):
            expression = f" {operator.upper()} ".join(f"({p.expression})" for p in matches)
            return _Match(expression, 1 + max(match.depth for match in matches))
        if len(parts) > _MOST_COMPOUND:
            starts = range(0, len(parts), _MOST_COMPOUND)
            groups = [self._joined(operator, parts[at : at + _MOST_COMPOUND]) for at in starts]
            return self._joined(operator, groups)
        return self._table(f" {_SET_OPERATORS[operator]} ".join(map(self._select, parts)))

    def _pattern(self, pattern: Pattern, parts: Sequence[int]) -> _Match | _Table:
        if not pattern.phrases:
            return self._table("SELECT 0 AS id WHERE 0")
        operator = Operator.AND if pattern.needs_all else Operator.OR
        return self._joined(operator, [self._phrase(phrase, parts) for phrase in pattern.phrases])

    def _phrase(self, phrase: Phrase, parts: Sequence[int]) -> _Match | _Table:
        """FTS5 knows the edges of fields, and takes one word from the vocabulary at a time."""
        tests = phrase.tests
        self._selection.is_simple &= all(isinstance(t, str) and t.isalnum() for t in tests)
        by_subfield = phrase.in_one_subfield or Edge.SUBFIELD in (phrase.start, phrase.end)
        if sum(not _is_token(test) for test in tests) > 1:
            alone = [self._sequence([test], parts) for test in dict.fromkeys(tests)]
            candidates = self._joined(Operator.AND, alone)
        else:
            before = [FIELD_EDGE] * (phrase.start is Edge.FIELD)
            after = [FIELD_EDGE] * (phrase.end is Edge.FIELD)
            candidates = self._sequence([*before, *tests, *after], parts)
            if not by_subfield:
                return candidates
        self._selection.phrases.append(phrase)
        number = self._bind(len(self._selection.phrases) - 1)
        text = " || ".join(f"coalesce({column(use)}, '')" for use in parts)
        return self._table(
            f"SELECT id FROM texts WHERE id IN ({self._select(candidates)})"
            f" AND has_phrase({number}, {text})"
        )

    def _sequence(self, tests: Sequence[WordTest], parts: Sequence[int]) -> _Match | _Table:
        head = f"{columns_filter(parts)} : "
        if tests == [Comparison((), False)]:
            tests = [FIELD_EDGE]
        at = next((i for i, test in enumerate(tests) if not _is_token(test)), None)
        if at is None:
            return _Match(head + " + ".join(map(_token, tests)))
        before = head + "".join(f"{_token(test)} + " for test in tests[:at]) + '"'
        after = '"' + "".join(f" + {_token(test)}" for test in tests[at + 1 :])
        uses = ", ".join(f"{use:d}" for use in parts)
        return self._table(
            "SELECT DISTINCT words.rowid AS id FROM"
            f" (SELECT DISTINCT word FROM vocabulary WHERE use IN ({uses})"
            f" AND {self._word_condition(tests[at])})"
            " CROSS JOIN words"
            f" WHERE words MATCH {self._bind(before)} || word || {self._bind(after)}"
        )

    def _word_condition(self, test: WordTest) -> str:
        if isinstance(test, str):
            return f"word GLOB {self._bind(test)}"
        conditions = [f"word {sign} {self._bind(bound)}" for sign, bound in test.bounds]
        conditions += ["word GLOB '[0-9][0-9][0-9][0-9]'"] * test.years_only
        return " AND ".join(conditions) or "1"


def _is_token(test: WordTest) -> bool:
    """Whether FTS5 can look it up by itself: a word, or the start of one."""
    return isinstance(test, str) and (test == FIELD_EDGE or test.removesuffix("*").isalnum())


def _token(test: WordTest) -> str:
    assert isinstance(test, str)
    return f'"{test[:-1]}" *' if test.endswith("*") else f'"{test}"'
