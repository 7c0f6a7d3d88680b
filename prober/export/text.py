"""Keep what strangers wrote from becoming anything but text."""

import re
import textwrap
from collections.abc import Iterable

from lxml import etree

from prober.xmltools import Element

XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

# YAZ reads a mapping file about 1,000 bytes at a time, and takes the rest for a line of its own.
_WIDTH = 96
_PLAIN_NAME = re.compile(r"[^\W\d][\w.:/-]{0,99}")
_MYSQL_ESCAPES = str.maketrans(
    {"\\": "\\\\", "'": "''", "\0": "\\0", "\n": "\\n", "\r": "\\r", "\x1a": "\\Z"}
)
# Where a spreadsheet splits at semicolons, a cell begins after each.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[-=+@＝＋－＠])")


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def is_plain_name(name: str) -> bool:
    """Whether a server's name for an index or a schema can stand unquoted in a list or a query."""
    return bool(_PLAIN_NAME.fullmatch(name))


def _lines(note: str) -> list[str]:
    return textwrap.wrap(printable(note), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def line_comments(mark: str, notes: Iterable[str]) -> str:
    return "".join(f"{mark} {line}\n" for note in notes for line in _lines(note))


def xml_comments(notes: Iterable[str], indent: str = "  ") -> str:
    texts = (f"\n{indent}   ".join(_lines(re.sub("-(?=-)", "- ", note))) for note in notes)
    return "".join(f"{indent}<!-- {text} -->\n" for text in texts)


def xml_text(element: Element, depth: int) -> str:
    etree.indent(element, level=depth)
    return f"{'  ' * depth}{etree.tostring(element, encoding='unicode')}\n"


def mysql_value(value: str | int) -> str:
    return f"'{value.translate(_MYSQL_ESCAPES)}'" if isinstance(value, str) else str(value)


def postgresql_value(value: str | int) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return str(value).upper()


def spreadsheet_cell(text: str) -> str:
    return _FORMULA.sub("'", printable(text))
