"""The text of a retrieved record, by access point, whatever its syntax."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from prober.query.bib1 import Use
from prober.records import charsets
from prober.records.mapping import Mapping, Texts
from prober.records.marc import Field, MarcError, MarcRecord, MarcType, read_iso2709
from prober.records.marcxml import read_marcxml
from prober.records.record import Record, Syntax
from prober.resources import table
from prober.xmltools import Element, XmlError, descendant, local_name, parse_xml
from prober.z3950.framer import FrameError
from prober.z3950.grs1 import labelled_text

_MARC_LINE = re.compile(r"^=?(\d{3}) +(?:([^$|\n]{0,3}?) *([$|][a-z0-9].*)|(.*))$", re.M)
_LABEL_LINE = re.compile(r"^ *([^\W\d][\w() ]{1,30}):(.*(?:\n {2,}[^:\n]+$)*)", re.M)
_ISBN = re.compile(r"(?i)(?:urn:)?(?:isbn:? ?)?((?:[0-9]-?){9}[0-9x]|97(?:[0-9]-?){10}[0-9])\b")


@dataclass(frozen=True)
class Reading:
    texts: Texts
    marc: MarcRecord | None = None
    marc_type: MarcType | None = None


def encoding_of(records: Sequence[Record]) -> str | None:
    """What the records of one server are in. None if all are ASCII, or it cannot be told."""
    data = [record.data for record in records if record.syntax not in (Syntax.XML, Syntax.GRS1)]
    telling = [item for item in data if not item.isascii() or b"\x1b" in item]
    if not telling:
        is_xml = any(r.syntax == Syntax.XML and not r.data.isascii() for r in records)
        return charsets.UTF8 if is_xml else None
    return charsets.guess_encoding(telling)


def read_record(record: Record, mapping: Mapping, encoding: str | None = None) -> Reading | None:
    """None if it cannot be read. The syntax that a record claims is not relied on."""
    data = record.data
    if not encoding or charsets.is_utf8(data):
        encoding = charsets.guess_encoding([data]) or "latin-1"
    decode = charsets.decoder(encoding)
    with suppress(MarcError, XmlError, FrameError):
        if record.syntax == Syntax.GRS1:
            pairs = labelled_text(data)
            guess = charsets.guess_encoding([b" ".join(text for _, text in pairs)])
            return _labelled((label, charsets.decoder(guess or "latin-1")(t)) for label, t in pairs)
        if data[:5].isdigit() and b"\x1e" in data:
            return _from_marc(read_iso2709(data, decode), mapping)
        if data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
            return _from_xml(parse_xml(data), mapping)
        return _from_text(decode(data), mapping)
    return None


def _from_marc(marc: MarcRecord, mapping: Mapping) -> Reading:
    type_ = marc.guess_type()
    return Reading(mapping.texts(marc, type_), marc, type_)


def _from_xml(root: Element, mapping: Mapping) -> Reading | None:
    field = descendant(root, "datafield")
    holder = None if field is None else field.getparent()
    if holder is not None:
        return _from_marc(read_marcxml(holder), mapping)
    # Only the top levels say what a record is: a <title> deeper down may be another work's.
    top = {root, *root, *(inner for outer in root if len(root) < 4 for inner in outer)}
    top |= {inner for outer in root if local_name(outer) == "titleInfo" for inner in outer}
    return _labelled(
        (local_name(element) if element in top else "", text)
        for element in root.iter()
        for text in (element.text, *(inner.tail for inner in element))
        if text
    )


def _from_text(text: str, mapping: Mapping) -> Reading | None:
    fields = []
    for tag, indicators, subfields, control in _MARC_LINE.findall(text):
        parts = re.findall(r"[$|]([a-z0-9]) ?([^$|]*)", subfields)
        pairs = tuple((code, value.strip()) for code, value in parts) or (("", control),)
        fields.append(Field(tag, indicators.ljust(2)[:2] if parts else "", pairs))
    if any(not field.is_control for field in fields):
        return _from_marc(MarcRecord("", tuple(fields)), mapping)
    return _labelled([*_LABEL_LINE.findall(text), ("", _LABEL_LINE.sub("", text))])


def _labelled(pairs: Iterable[tuple[str, str]]) -> Reading | None:
    texts: Texts = {}
    for label, raw in pairs:
        label, text = label.lower().removesuffix("(s)").strip(), " ".join(raw.split())
        use = table("data/labels.toml").get(label, int(Use.ANY))
        if label == "identifier" and (isbn := _ISBN.match(text)):
            use, text = int(Use.ISBN), isbn[1]
        if text:
            texts.setdefault(use, []).append((text,))
    return Reading(texts) if texts else None
