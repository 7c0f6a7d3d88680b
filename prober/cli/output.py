"""Printing. Text from servers and users passes through `plain`, so it cannot drive a terminal."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from prober.errors import ProberError, QuerySyntaxError

if TYPE_CHECKING:
    from prober.xmltools import Element

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_STYLES = {
    "verified": "green",
    "accepted": "cyan",
    "ignored": "bold yellow",
    "rejected": "red",
    "unknown": "dim",
    "failed": "red",
}
_CONTEXT = 60
_UNBOUNDED = 10_000


def plain(text: object) -> str:
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], str(text))


def say(text: object = "") -> None:
    print(plain(text), flush=True)


def warn(text: object) -> None:
    print(plain(text), file=sys.stderr, flush=True)


def print_json(value: Mapping[str, object]) -> None:
    is_utf8 = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    line = json.dumps(value, ensure_ascii=not is_utf8)
    print(_CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", line), flush=True)


def print_xml(root: "Element") -> None:
    from lxml import etree

    text = etree.tostring(root, encoding="unicode", pretty_print=True)
    safe = _CONTROLS.sub(
        lambda match: match[0] if match[0] in "\n\t" else f"&#{ord(match[0])};", text
    )
    sys.stdout.flush()
    sys.stdout.buffer.write(b'<?xml version="1.0" encoding="UTF-8"?>\n' + safe.encode())


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in header:
        table.add_column(Text(plain(title)), overflow="fold")
    for row in rows:
        cells = ("" if cell is None else plain(cell) for cell in row)
        table.add_row(*(Text(cell, _STYLES.get(cell, "")) for cell in cells))
    # Into a pipe, each row stays on one line.
    Console(width=None if sys.stdout.isatty() else _UNBOUNDED).print(table)


def report_error(error: ProberError) -> None:
    warn(f"prober: {error}")
    if isinstance(error, QuerySyntaxError):
        from rich.cells import cell_len

        at = error.column - 1
        before = plain(error.query[max(0, at - _CONTEXT) : at])
        warn(f"  {before}{error.query[at : at + _CONTEXT]}")
        warn(f"  {' ' * cell_len(before)}^")
