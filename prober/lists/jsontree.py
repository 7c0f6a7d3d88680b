"""JSON with the line of each value, which the json module does not keep.

Comments and a comma before a closing bracket are let through: people edit these files.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

MAX_DEPTH = 32

_TOKEN = re.compile(
    r'(?P<blank>\s+|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z))|"(?:[^"\\\n]++|\\.)*+"|[-+.\w]+|.'
)
_LITERAL = re.compile(r"true|false|-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Node:
    line: int
    value: "str | list[Node] | dict[str, Node]"
    """A number or a truth value is the text that spells it, and null is empty."""


class JsonError(ValueError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(problem)
        self.line = line


def parse_json(text: str, first_line: int = 1) -> list[Node]:
    """Every value in the text, one after another."""
    parser, nodes = _Parser(text, first_line), []
    while parser.token:
        nodes.append(parser.value(0))
        parser.take(",")
    return nodes


def _tokens(text: str, line: int) -> Iterator[tuple[int, str]]:
    for found in _TOKEN.finditer(text):
        if found["blank"]:
            line += found[0].count("\n")
        else:
            yield line, found[0]


class _Parser:
    def __init__(self, text: str, line: int) -> None:
        self._tokens = _tokens(text, line)
        self.line, self.token = next(self._tokens, (line, ""))

    def take(self, token: str) -> bool:
        if self.token != token:
            return False
        self.line, self.token = next(self._tokens, (self.line, ""))
        return True

    def value(self, depth: int) -> Node:
        line = self.line
        if depth > MAX_DEPTH:
            raise JsonError(line, f"nested deeper than the limit of {MAX_DEPTH}")
        if self.take("["):
            return Node(line, [self.value(depth + 1) for _ in self._members("]")])
        if self.take("{"):
            return Node(line, {self._key(): self.value(depth + 1) for _ in self._members("}")})
        if self.take("null"):
            return Node(line, "")
        if _LITERAL.fullmatch(token := self.token):
            self.take(token)
            return Node(line, token)
        return Node(line, self._string("a value"))

    def _members(self, end: str) -> Iterator[None]:
        while not self.take(end):
            yield
            if not self.take(",") and self.token != end:
                raise self._lacking(f"a comma or {end}")

    def _key(self) -> str:
        key = self._string("a key in double quotes")
        if not self.take(":"):
            raise self._lacking("a colon")
        return key

    def _string(self, what: str) -> str:
        if len(self.token) < 2 or self.token[0] != '"':
            raise self._lacking(what)
        try:
            text: str = json.loads(self.token, strict=False)
        except ValueError:
            raise JsonError(self.line, "not valid JSON: write a backslash as two") from None
        self.take(self.token)
        return text

    def _lacking(self, what: str) -> JsonError:
        problem = f"expected {what}" if self.token else "it breaks off"
        return JsonError(self.line, f"not valid JSON: {problem}")
