"""A query as SQL that gives the rows of the terms that it finds. Every term is a parameter."""

import re
from dataclasses import dataclass, field

from prober.query.tree import Boolean, Leaf, Operator, Query, size_of
from prober.records import text
from prober.records.pattern import UnsupportedError
from prober.thesaurus.loading import BETWEEN, date_key
from prober.thesaurus.mapping import AccessPoint, understood
from prober.thesaurus.terms import key_of

MOST_LEAVES = 200
MOST_LEVELS = 12
LONGEST_TERM = 1000
MOST_MASKS = 4

_SIGNS = ("<", "<=", ">=", ">", "<>")
_COMPOUNDS = {Operator.AND: "INTERSECT", Operator.OR: "UNION", Operator.NOT: "EXCEPT"}
_JOINTS = {Operator.AND: " AND ", Operator.OR: " OR ", Operator.NOT: " AND NOT "}
_WITH_WORDS = ("name", "note", "created_by", "modified_by", "rest")
_INDEXED = ("identifier", "name", "qualifier")
_IN_WORDS = {"part", "all", "any", "first", "last", "each", "unpunctuated"}
_NOTHING = "SELECT 0 AS id WHERE 0"


@dataclass
class Selection:
    """`:thesaurus`, `:first` and `:last` are the caller's to give."""

    sql: str = ""
    parameters: dict[str, object] = field(default_factory=dict)

    def bind(self, value: str) -> str:
        name = f"p{len(self.parameters) + 1}"
        self.parameters[name] = value
        return f":{name}"


@dataclass(frozen=True)
class _Scan:
    """A test of each row."""

    condition: str

    def __str__(self) -> str:
        scope = "id BETWEEN :first AND :last"
        return f"SELECT id FROM thesaurus_terms WHERE {scope} AND ({self.condition})"


def select(query: Query) -> Selection:
    """Of leaves. Raises `UnsupportedError`."""
    if size_of(query) > MOST_LEAVES:
        raise UnsupportedError(6, f"more than {MOST_LEAVES} terms")
    selection = Selection()
    selection.sql = str(_node(query, selection, 0))
    return selection


def _node(node: Query, selection: Selection, level: int) -> str | _Scan:
    if isinstance(node, Leaf):
        return _leaf(node, selection)
    if not isinstance(node, Boolean):
        raise UnsupportedError(18, "a result set")
    if node.operator is Operator.PROX:
        raise UnsupportedError(110, "prox")
    if level >= MOST_LEVELS:
        raise UnsupportedError(6, "it is nested too deeply")
    parts = [_node(operand, selection, level + 1) for operand in node.operands]
    tests = [part.condition for part in parts if isinstance(part, _Scan)]
    found = [part for part in parts if not isinstance(part, _Scan)]
    joined = _JOINTS[node.operator].join(f"({test})" for test in tests)
    if not found:
        return _Scan(joined)
    if tests and (
        node.operator is Operator.AND or (node.operator is Operator.NOT and parts[0] in found)
    ):
        # A test that no index serves is put only to the rows that the others find.
        rows = f" {_COMPOUNDS[node.operator]} ".join(found)
        return (
            f"SELECT id FROM thesaurus_terms WHERE id IN ({rows}){_JOINTS[node.operator]}{joined}"
        )
    return "SELECT id FROM (" + f" {_COMPOUNDS[node.operator]} ".join(map(str, parts)) + ")"


def _where(condition: str, is_indexed: bool = False) -> str | _Scan:
    indexed = f"SELECT id FROM thesaurus_terms WHERE thesaurus = :thesaurus AND ({condition})"
    return indexed if is_indexed else _Scan(condition)


def _leaf(leaf: Leaf, selection: Selection) -> str | _Scan:
    point, asked = understood(leaf)
    term = leaf.term
    if len(term) > LONGEST_TERM:
        raise UnsupportedError(11, LONGEST_TERM)
    if text.has_stray_bytes(term):
        raise UnsupportedError(125, "the term is not UTF-8")
    if asked & {"always", "never"}:
        return _where("1") if "always" in asked else _NOTHING
    if point.match in ("admin", "relation"):
        if asked - {"part", "whole"}:
            raise UnsupportedError(123, f"{point.name} takes a plain term")
        return _admin(term) if point.match == "admin" else _related(point, term, selection)
    if point.match == "date" or asked.intersection((*_SIGNS, "within")):
        return _compared(point, asked, term, selection)
    by_words = point.match == "words" or bool(asked & _IN_WORDS and "whole" not in asked)
    if point.columns[0] in _WITH_WORDS and (by_words or "unpunctuated" in asked):
        is_whole = "whole" in asked or (
            point.match == "whole" and asked & _IN_WORDS == {"unpunctuated"}
        )
        return _words(point, asked | {"first", "last"} if is_whole else asked, term, selection)
    # The other columns hold codes, which have no parts.
    terms = term.split() if "any" in asked else [term]
    column = point.columns[0]
    tests = [_whole(column, asked, each, selection) for each in terms]
    return _where(" OR ".join(tests) or "0", column in _INDEXED)


def _admin(term: str) -> str | _Scan:
    if key_of(term) == "whole":
        raise UnsupportedError(123, "the record of the whole thesaurus is found only by itself")
    return _where("is_start") if key_of(term) == "start" else _NOTHING


def _related(point: AccessPoint, term: str, selection: Selection) -> str:
    kind = f" AND type = {selection.bind(str(point.qualifier.value))}" if point.qualifier else ""
    named = _where(f"identifier = {selection.bind(key_of(term))}", is_indexed=True)
    return f"SELECT other AS id FROM thesaurus_relations WHERE term IN ({named}){kind} AND other"


def _compared(
    point: AccessPoint, asked: frozenset[str], term: str, selection: Selection
) -> str | _Scan:
    is_date, column = point.match == "date", point.columns[0]
    sign = next((sign for sign in _SIGNS if sign in asked), "=")
    is_prose = point.match == "words" and point.columns != ("name",)
    if is_prose or asked & {"left", "mask", "z3958", "all", "any"}:
        raise UnsupportedError(123 if is_date else 117, f"not on {point.name}")
    bounds = (
        list(zip((">=", "<="), term.split(), strict=False)) if "within" in asked else [(sign, term)]
    )
    if "within" in asked and len(term.split()) != 2:
        raise UnsupportedError(126, "a range is two terms")
    if is_date and not all(re.fullmatch(r"\s*[0-9][0-9T:.Z -]*", bound) for _, bound in bounds):
        raise UnsupportedError(126, "a date is written as in 2017, 2017-03 or 20170331")
    tests = []
    for column in point.columns:
        each = [f"{column} != ''"]
        for sign, bound in bounds:
            key = selection.bind(date_key(bound) if is_date else key_of(bound))
            # 2017 stands for every day of that year.
            each.append(
                f"substr({column}, 1, length({key})) {sign} {key}"
                if is_date
                else f"{column} {sign} {key}"
            )
        tests.append(" AND ".join(each))
    return _where(" OR ".join(tests), column in _INDEXED)


def _pieces(term: str, asked: frozenset[str]) -> list[str]:
    """Text and masks in turn, the text first. A mask is `*` or `?`, as in GLOB."""
    if not asked & {"mask", "z3958"}:
        return [term]
    pieces = [""]
    marks = {"#": "?", "?": "*"} if "z3958" in asked else {"#": "*"}
    for escaped, character in re.findall(r"\\(.)|(.)", term, re.S):
        if character in marks:
            pieces += marks[character], ""
        else:
            pieces[-1] += escaped or character
    if pieces[1::2].count("*") > MOST_MASKS:
        raise UnsupportedError(7, MOST_MASKS)
    return pieces


def _whole(column: str, asked: frozenset[str], term: str, selection: Selection) -> str:
    pieces = _pieces(key_of(term), asked)
    is_plain = len(pieces) == 1 and "left" not in asked and column != "category"
    if is_plain and "right" not in asked:
        return f"{column} = {selection.bind(pieces[0])}"
    if is_plain:
        start = selection.bind(pieces[0])
        return f"{column} >= {start} AND {column} < {start} || char(1114111)"
    literal = (
        piece if at % 2 else re.sub(r"[*?[]", r"[\g<0>]", piece) for at, piece in enumerate(pieces)
    )
    pattern = "*" * ("left" in asked) + "".join(literal) + "*" * ("right" in asked)
    if column == "category":
        column, pattern = "char(10) || category || char(10)", f"*{BETWEEN}{pattern}{BETWEEN}*"
    return f"{column} GLOB {selection.bind(pattern)}"


def _words(point: AccessPoint, asked: frozenset[str], term: str, selection: Selection) -> str:
    pieces = _pieces(text.fold(term), asked)
    masked = "".join(p if at % 2 else re.sub("[*?]", " ", p) for at, p in enumerate(pieces))
    runs = text.masked_runs(masked)
    if not runs:
        return _NOTHING
    is_list = bool(asked & {"all", "any"})
    phrases = runs if is_list else [[word for run in runs for word in run]]
    for phrase in phrases:
        for at in range(len(phrase)):
            is_each = "each" in asked
            left, right = (
                "left" in asked and (is_each or not at),
                "right" in asked and (is_each or at == len(phrase) - 1),
            )
            phrase[at] = re.sub(r"\*+", "*", "*" * left + phrase[at] + "*" * right)
    joint = " OR " if "any" in asked else " AND "
    words = [word for phrase in phrases for word in phrase]
    scope = "SELECT rowid AS id FROM thesaurus_text WHERE rowid BETWEEN :first AND :last AND"
    if all(word.removesuffix("*").isalnum() for word in words) and "last" not in asked:
        start = "^" * ("first" in asked)
        quoted = (
            " + ".join(f'"{w.rstrip("*")}"' + "*" * w.endswith("*") for w in p) for p in phrases
        )
        match = f"{{{' '.join(point.columns)}}}: ({joint.join(start + each for each in quoted)})"
        return f"{scope} thesaurus_text MATCH {selection.bind(match)}"
    tests = []
    for phrase in phrases:
        pattern = selection.bind(_pattern(phrase, "first" in asked, "last" in asked))
        tests.append(
            "(" + " OR ".join(f"{column} REGEXP {pattern}" for column in point.columns) + ")"
        )
    return f"{scope} ({joint.join(tests)})"


def _pattern(phrase: list[str], is_first: bool, is_last: bool) -> str:
    """The words hold letters and masks alone, so this is never a pattern of the user's."""
    body = " ".join(phrase).replace("?", r"\S").replace("*", r"\S*")
    # At the ends of a whole field, truncation stands for the rest of it.
    start = "(?:^|¦ )" if is_first and not (is_last and phrase[0].startswith("*")) else r"(?<!\S)"
    end = "(?:$| ¦)" if is_last and not (is_first and phrase[-1].endswith("*")) else r"(?!\S)"
    return start + body + end
