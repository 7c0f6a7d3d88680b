"""Read the files that people save: the one place that deals with their encodings."""

import codecs
from pathlib import Path

from prober.errors import ProberError

MAX_FILE_SIZE = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_SIZE + 1)
    except OSError as error:
        raise ProberError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_FILE_SIZE:
        raise ProberError(f"{path} is larger than the limit of {MAX_FILE_SIZE >> 20} MiB")
    return data


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in start[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def xml_source(data: bytes) -> bytes | str:
    """An editor that saves as UTF-16 leaves the old declaration in place: the mark wins."""
    encoding = marked_encoding(data)
    return data.decode(encoding, "replace") if encoding else data


def read_text(path: Path) -> str:
    """UTF-8, or whatever a byte-order mark says. A code page is not guessed at."""
    data = read_bytes(path)
    try:
        return data.decode(marked_encoding(data) or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise ProberError(
            f"{path}, line {line}: this is not UTF-8; save the file as UTF-8"
        ) from None
