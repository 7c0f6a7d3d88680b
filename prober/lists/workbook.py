"""Read the sheets of an xlsx workbook."""

import io
import warnings
import zipfile
from itertools import islice

from prober.errors import ProberError
from prober.lists.entry import Entry, Item, Place
from prober.lists.rows import Row, find_header, read_rows

MAX_UNPACKED = 64 * 2**20
MAX_ROWS = 2**20
MAX_COLUMNS = 100


def read_workbook(data: bytes) -> list[Item]:
    try:
        _check(data)
        sheets = _sheets(data)
    except ProberError:
        raise
    except Exception:  # For a damaged file, openpyxl raises whatever its parts do.
        raise ProberError("it is a damaged workbook; save it again, as xlsx or CSV") from None
    # A sheet of notes is no list, though a link may stand in it.
    lists = [rows for rows in sheets if find_header(rows)]
    read = [list(read_rows(rows)) for rows in lists or sheets]
    usable = [items for items in read if lists or any(isinstance(i, Entry) for i in items)]
    return [item for items in usable or read for item in items]


def _check(data: bytes) -> None:
    """zipfile unpacks no more of a member than its stated size, so the sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise ProberError("it is a zip file, but no xlsx workbook; save it as xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise ProberError(f"it unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB")


def _sheets(data: bytes) -> list[list[Row]]:
    from openpyxl import load_workbook

    sheets, allowed = [], MAX_ROWS
    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            # Some writers state a size of one cell, whatever the sheet holds.
            sheet.reset_dimensions()
            rows, number = [], 0
            values = islice(sheet.iter_rows(max_col=MAX_COLUMNS, values_only=True), allowed + 1)
            for number, cells in enumerate(values, 1):
                if cells.count(None) < len(cells):
                    rows.append(Row(Place(number, sheet.title), tuple(map(_text, cells))))
            allowed -= number
            if allowed < 0:
                raise ProberError(f"it has more than the limit of {MAX_ROWS:,} rows")
            sheets.append(rows)
    return sheets


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()
