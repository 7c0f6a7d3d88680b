"""The character sets of MARC records. What a record says of its own is too often untrue."""

import codecs
import html
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from operator import methodcaller

MARC8 = "marc-8"
UTF8 = "utf-8"

_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_MARC8_ESCAPE = re.compile(rb"\x1b[($,)\-bgps]")
_LONE_ACCENT = re.compile(rb"[\xe0-\xfe]+(?![A-Za-z\xa1-\xfe])")
_REFERENCE = re.compile("&#x[0-9A-Fa-f]{4,5};")
_COMMONEST_RUSSIAN = "оеаинтсрвл"


def encoding_named(name: str) -> str | None:
    if re.fullmatch(r"marc-?8", name, re.I):
        return MARC8
    try:
        codec = codecs.lookup(name).name
        return codec if "a1\x1e".encode(codec) == b"a1\x1e" else None
    except (LookupError, ValueError):
        return None


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return not (b"\x1b" in data and data.isascii() and _MARC8_ESCAPE.search(data))


def guess_encoding(records: Iterable[bytes]) -> str | None:
    """The encoding that those of the records share that are not UTF-8. None if it is unclear."""
    data = b" ".join(record for record in records if not is_utf8(record))
    if not data:
        return UTF8
    if _MARC8_ESCAPE.search(data):
        return MARC8
    runs = _HIGH_RUN.findall(data)
    high = b"".join(runs)
    if len(high) < 1.8 * len(runs):
        # Single bytes among ASCII. In MARC-8 each is an accent, and stands before its letter.
        stray = len(_LONE_ACCENT.findall(data)) + len(re.findall(rb"[\xc9-\xdf]", high))
        return MARC8 if stray <= len(runs) / 20 else None
    if data.decode("gbk", "replace").count("\ufffd") <= len(runs) / 20:
        return "gbk"

    def russian(encoding: str) -> float:
        return sum(map(high.decode(encoding, "replace").count, _COMMONEST_RUSSIAN)) / len(high)

    best = max(("cp1251", "koi8-r", "cp866"), key=russian)
    return best if russian(best) > 0.35 else None


def decoder(encoding: str, errors: str = "replace") -> Callable[[bytes], str]:
    if encoding == MARC8:
        return _from_marc8
    return methodcaller("decode", encoding, errors)


def _from_marc8(data: bytes) -> str:
    from pymarc.marc8 import marc8_to_unicode

    text = data.decode("ascii", "replace")
    if not data.isascii() or b"\x1b" in data:
        with suppress(UnicodeDecodeError):
            text = marc8_to_unicode(data, hide_utf8_warnings=True)
    # A character that MARC-8 lacks is written as in XML.
    return _REFERENCE.sub(lambda found: html.unescape(found[0]), text)
