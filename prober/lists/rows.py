"""Read a table, from a text file or a sheet: by its header, or by the look of its cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from prober.errors import ProberError
from prober.lists.addresses import is_address, port_of, protocol_named
from prober.lists.columns import columns_of, field_of, locates
from prober.lists.entry import Bad, Item, Place
from prober.lists.fields import entry_of, tidy

HEADER_WITHIN = 50
"""How many rows of titles and remarks may stand above a header."""

_COMMENT = re.compile(r"#(?!\d+ )|//|-- ")
_EMPTY = {"null", "\\n", "n/a", "#n/a", "-", "–", "—"}
_ADD_HEADER = "add a header row, such as name,host,port,database,user,password"


@dataclass(frozen=True)
class Row:
    place: Place
    cells: tuple[str, ...]

    @property
    def is_remark(self) -> bool:
        return not any(self.cells) or is_comment(self.cells[0])


@dataclass(frozen=True)
class Header:
    at: int
    columns: dict[str, int]


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text)) and text.lower() not in _EMPTY


def find_header(rows: Sequence[Row]) -> Header | None:
    """The row that names the most columns. It may have been commented out."""
    found = []
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        # A target may be called "Library", and have a database called "catalog".
        if any(is_address(cell) and not field_of(cell) for cell in row.cells):
            continue
        columns = columns_of(row.cells)
        if (locates(columns) or "password" in columns) and sum(map(bool, row.cells)) > 1:
            found.append(Header(at, columns))
    best = max(found, key=lambda header: len(header.columns), default=None)
    if best and len(best.columns) == 1 and _has_data(rows[: best.at]):
        return None
    return best


def _has_data(rows: Sequence[Row]) -> bool:
    return any(is_address(cell) for row in rows if not row.is_remark for cell in row.cells)


def read_rows(rows: Sequence[Row]) -> Iterator[Item]:
    header = find_header(rows)
    if header is None:
        yield from read_headless([row for row in rows if not row.is_remark])
        return
    titles = rows[header.at]
    if not locates(header.columns):
        raise ProberError(f"the header in {titles.place} names no column host, url or address")
    for row in rows[: header.at]:
        if not row.is_remark and sum(map(bool, row.cells)) > 2 and _has_data([row]):
            yield Bad(row.place, "it stands above the header")
    for row in rows[header.at + 1 :]:
        if row.is_remark or row.cells == titles.cells or not "".join(row.cells).strip("-=:+ "):
            continue
        if any(row.cells[len(titles.cells) :]):
            yield Bad(row.place, "more cells than the header has: quote a value with a separator")
            continue
        cells = {
            field: row.cells[at] for field, at in header.columns.items() if at < len(row.cells)
        }
        yield entry_of(row.place, {field: _value(field, cell) for field, cell in cells.items()})


def _value(field: str, cell: str) -> str:
    if field not in ("host", "url") and cell.lower() in _EMPTY:
        return ""
    if formula := re.fullmatch(r'="(.*)"', cell):
        return formula[1]
    # The apostrophe keeps a spreadsheet from running a name as a formula.
    return re.sub(r"^'(?=[=+@-])", "", cell) if field == "name" else cell


def read_headless(rows: Sequence[Row]) -> Iterator[Item]:
    """It may yet have a header: of its only column, or with a strange name for the address."""
    has_titles = bool(rows) and any(map(field_of, rows[0].cells)) and not _has_data(rows[:1])
    return map(by_look, rows[has_titles:])


def by_look(row: Row) -> Item:
    """An address, or a host, port and database in that order; and at most a name besides."""
    cells = [tidy(cell) if cell.isprintable() else cell for cell in row.cells]
    found = [at for at, cell in enumerate(cells) if is_address(cell)]
    if not found:
        return Bad(row.place, "no address: write host:port/database or a URL")
    if len([at for at in found if "/" in cells[at]]) > 1:
        return Bad(row.place, "more than one address: put each on a line of its own")
    # A name may look like a host, as "BnF.fr" does.
    ports = [at - 1 for at, cell in enumerate(cells) if port_of(cell)]
    at = max(found, key=lambda at: ("/" in cells[at], at in ports))
    fields, after = {"url": cells[at]}, cells[at + 1 :]
    if "/" not in cells[at] and after:
        is_port = port_of(after[0]) or after[0].isdecimal() or not after[0]
        if is_port and ":" not in cells[at].rpartition("]")[2]:
            fields["port"] = after.pop(0)
            fields["database"] = after.pop(0) if after else ""
        elif any(after) and (len(after) > 1 or " " not in after[0]):
            return Bad(row.place, f"cannot tell a database from a name: {_ADD_HEADER}")
    others = [cell for cell in cells[:at] + after if cell]
    if len(others) > 1 and (protocol := next(filter(protocol_named, others), None)):
        fields["protocol"] = protocol
        others.remove(protocol)
    if len(others) > 1 or any(re.fullmatch(r"[^\s/]+/[^\s/]+", cell) for cell in others):
        return Bad(row.place, f"cannot tell a name from a login: {_ADD_HEADER}")
    return entry_of(row.place, fields | {"name": "".join(others)})
