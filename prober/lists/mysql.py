"""The rows that a MySQL script inserts into one table. Nothing in the script is run."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from prober.lists.entry import Bad, Place

_TOKEN = re.compile(
    r"""(?P<blank>\s+|(?:\#|--)[^\n]*|/\*.*?(?:\*/|\Z))
    |(?P<text>'(?:[^'\\]++|\\.|'')*+'|"(?:[^"\\]++|\\.|"")*+")
    |(?P<name>`[^`]*+`)|(?P<word>[+-]?\d+\.\d+|\w+)|(?P<open>['"].*)|(?P<mark>.)""",
    re.S | re.X,
)
_ESCAPES = {"0": "\0", "b": "\b", "n": "\n", "r": "\r", "t": "\t", "Z": "\x1a"}
_ESCAPES |= {"%": "\\%", "_": "\\_"}
_MODIFIERS = {"into", "ignore", "low_priority", "high_priority", "delayed", "if", "not", "exists"}


class _Token(NamedTuple):
    kind: str
    text: str
    line: int

    @property
    def word(self) -> str:
        return self.text.strip('`"').lower()


@dataclass(frozen=True)
class Inserted:
    place: Place
    columns: tuple[str, ...]
    """Empty if neither the statement nor a CREATE TABLE before it names them."""
    values: tuple[str | None, ...]
    """NULL is empty. None is an expression, which only MySQL could work out."""


def inserted_rows(script: str, table: str) -> Iterator[Inserted | Bad]:
    created: tuple[str, ...] = ()
    for tokens in _statements(script):
        verb, body = tokens[0].word, _after_table(tokens, table)
        if body and verb == "create":
            created = tuple(part[0].word for part in _parts(body, 0)[0] if _is_column(part))
        elif body and verb in ("insert", "replace"):
            yield from _rows(body, created)
        if tokens[-1].kind == "open":
            yield Bad(Place(tokens[-1].line), "a quote is never closed, so the rest is unread")


def _statements(script: str) -> Iterator[list[_Token]]:
    tokens: list[_Token] = []
    line = 1
    for found in _TOKEN.finditer(script):
        text = found[0]
        # A script typed by hand may lack a semicolon between its statements.
        if tokens and (text == ";" or (len(text) == 6 and text.lower() == "insert")):
            yield tokens
            tokens = []
        if text != ";" and found.lastgroup != "blank":
            tokens.append(_Token(found.lastgroup or "", text, line))
        line += text.count("\n")
    if tokens:
        yield tokens


def _after_table(tokens: list[_Token], table: str) -> list[_Token]:
    for at, token in enumerate(tokens[1:10], 1):
        if token.word == table:
            return tokens[at + 1 :]
        is_schema = token.text == "." or [t.text for t in tokens[at + 1 : at + 2]] == ["."]
        if not is_schema and token.word not in _MODIFIERS and token.word != "table":
            break
    return []


def _is_column(part: Sequence[_Token]) -> bool:
    keys = ("primary", "key", "unique", "index", "constraint", "fulltext", "foreign", "check")
    return bool(part) and part[0].text.lower() not in keys


def _parts(tokens: Sequence[_Token], start: int) -> tuple[list[list[_Token]], int | None]:
    """What stands between the commas of the bracket at `start`, and the position after it."""
    parts: list[list[_Token]] = [[]]
    depth = 0
    for at in range(start + 1, len(tokens)):
        text = tokens[at].text
        if not depth and text == ")":
            return parts, at + 1
        if not depth and text == ",":
            parts.append([])
        else:
            depth += (text == "(") - (text == ")")
            parts[-1].append(tokens[at])
    return parts, None


def _rows(body: list[_Token], columns: tuple[str, ...]) -> Iterator[Inserted | Bad]:
    place = Place(body[0].line)
    if body[0].text == "(":
        parts, after = _parts(body, 0)
        columns = tuple(part[-1].word for part in parts if part) or columns
        body = body[after:] if after else []
    keyword = body[0].word if body else ""
    if keyword in ("values", "value"):
        yield from _tuples(body, columns)
    elif keyword in ("set", "select"):
        ends = (at for at, t in enumerate(body) if t.text.lower() in ("from", "where", "on"))
        parts, _ = _parts(body[: next(ends, None)], 0)
        if keyword == "set":
            columns = tuple(part[0].word for part in parts if part)
            parts = [part[2:] for part in parts if part]
        yield Inserted(Place(body[0].line), columns, tuple(map(_value, parts)))
    else:
        yield Bad(place, "an INSERT without VALUES")


def _tuples(body: list[_Token], columns: tuple[str, ...]) -> Iterator[Inserted | Bad]:
    at = 1
    while at < len(body) and body[at].text in ("(", ","):
        if body[at].text == ",":
            at += 1
            continue
        parts, after = _parts(body, at)
        if after is None:
            yield Bad(Place(body[at].line), "a bracket or quote is never closed")
            return
        yield Inserted(Place(body[at].line), columns, tuple(map(_value, parts)))
        at = after
    if at < len(body) and body[at].word not in ("on", "as", "returning"):
        yield Bad(Place(body[at].line), "not a row of values, so the rest of the INSERT is unread")


def _value(tokens: list[_Token]) -> str | None:
    if len(tokens) > 1 and re.fullmatch(r"_\w+|[nN]", tokens[0].text):
        tokens = tokens[1:]  # The character set, as in _utf8'...'.
    if tokens and all(token.kind == "text" for token in tokens):
        return "".join(_unquoted(token.text) for token in tokens)
    word = "".join(token.word for token in tokens)
    if word in ("null", "default"):
        return ""
    if digits := re.fullmatch(r"0x((?:[0-9a-f]{2})+)|x'((?:[0-9a-f]{2})+)'", word):
        return bytes.fromhex(digits[1] or digits[2]).decode("utf-8", "surrogateescape")
    return word if re.fullmatch(r"-?[\d.]+|true|false", word) else None


def _unquoted(literal: str) -> str:
    def meant(found: re.Match[str]) -> str:
        return _ESCAPES.get(found[1], found[1]) if found[1] else literal[0]

    return re.sub(rf"\\(.)|{literal[0]}{{2}}", meant, literal[1:-1], flags=re.S)
