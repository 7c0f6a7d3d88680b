"""A TOML file that a user wrote. Every complaint about it names the line."""

import difflib
import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from prober.errors import ProberError
from prober.textfile import read_text

T = TypeVar("T")
_KINDS: dict[type, str] = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list in square brackets",
    dict: "a table",
}


@dataclass(frozen=True)
class Table:
    source: str
    lines: tuple[str, ...]
    values: dict[str, Any]
    start: int = 0
    """The index of the line where this table begins."""

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.parse(read_text(path), str(path))

    @classmethod
    def parse(cls, text: str, source: str) -> Self:
        text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
        lines = tuple(text.split("\n"))
        try:
            return cls(source, lines, tomllib.loads(text))
        except RecursionError:
            raise ProberError(f"{source} is nested too deeply") from None
        except tomllib.TOMLDecodeError as error:
            problem, _, place = str(error).partition(" (at ")
            found = re.match(r"line (\d+)", place)
            line = found[1] if found else len(text.rstrip().split("\n"))
            raise ProberError(f"{source}, line {line}: not valid TOML: {problem}") from None

    def error(self, key: str | None, problem: str) -> ProberError:
        line = self.start if key is None else self._line_of(key, self.start)
        return ProberError(f"{self.source}, line {line + 1}: {problem}")

    def allow(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key not in keys:
                close = difflib.get_close_matches(key.lower(), keys, n=1)
                hint = f"did you mean {close[0]}?" if close else f"use {', '.join(keys)}"
                raise self.error(key, f"unknown setting {key!r}; {hint}")

    def get(self, key: str, kind: type[T], default: T) -> T:
        if key not in self.values:
            return default
        value = self.values[key]
        if kind is float and type(value) is int:
            value = float(value)
        if type(value) is not kind:
            raise self.error(key, f"{key} must be {_KINDS[kind]}")
        if isinstance(value, int | float) and not 0 <= value < 2**31:
            raise self.error(key, f"{key} is out of range")
        return value

    def items(self, key: str, kind: type[T]) -> list[T]:
        """A list, where one value alone will do for a list of one."""
        value = self.values.get(key, [])
        listed = value if isinstance(value, list) else [value]
        if any(type(item) is not kind for item in listed):
            raise self.error(key, f"each entry of {key} must be {_KINDS[kind]}")
        return listed

    def choice(self, key: str, allowed: Collection[str], default: str) -> str:
        value = self.get(key, str, default).strip().lower()
        if value not in allowed:
            raise self.error(key, f"{key} must be one of {', '.join(allowed)}")
        return value

    def table(self, key: str) -> "Table":
        start = self._line_of(key, self.start)
        return Table(self.source, self.lines, self.get(key, dict, {}), start)

    def tables(self, key: str) -> list["Table"]:
        found, after = [], self.start
        for values in self.items(key, dict):
            start = self._line_of(key, after)
            found.append(Table(self.source, self.lines, values, start))
            after = start + 1
        return found

    def _line_of(self, key: str, start: int) -> int:
        """tomllib keeps no positions, so look for the key as a header or before `=`."""
        name = rf"""(?<![\w-])["']?{re.escape(key)}["']?\s*"""
        pattern = re.compile(rf"^\s*\[[^#=]*{name}[\].]|^[^#]*{name}[=.]")
        numbered = enumerate(self.lines[start:], start)
        return next((number for number, line in numbered if pattern.search(line)), start)
