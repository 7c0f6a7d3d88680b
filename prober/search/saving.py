"""Found records as JSON, and as files."""

import json
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path

from prober.errors import ProberError
from prober.query.bib1 import Use
from prober.records.marc import MarcError, MarcRecord, marked_as_unicode, to_iso2709
from prober.records.marcxml import NAMESPACE, to_marcxml
from prober.records.record import Syntax, loose_text
from prober.records.text import years
from prober.search.fetching import Found
from prober.textfile import write_whole
from prober.xmltools import new_root, xml_bytes

_AUTHORS = (1004, 1005, 1006)


class Format(StrEnum):
    MARC = "marc"
    MARCXML = "marcxml"
    JSON = "json"


_BY_SUFFIX = {".xml": Format.MARCXML, ".marcxml": Format.MARCXML, ".json": Format.JSON}
_BY_SUFFIX |= dict.fromkeys((".mrc", ".marc", ".iso"), Format.MARC)


def format_for(path: Path) -> Format:
    if path.suffix.lower() not in _BY_SUFFIX:
        raise ProberError(f"cannot tell a format from the name {path}: give --format")
    return _BY_SUFFIX[path.suffix.lower()]


def _first(found: Found, *uses: int) -> str | None:
    texts = found.reading.texts if found.reading else {}
    return next((" ".join(texts[use][0]).strip(" /:;,") for use in uses if use in texts), None)


def found_to_json(found: Found) -> dict[str, object]:
    marc = found.reading and found.reading.marc
    dates = found.reading.texts.get(Use.DATE_OF_PUBLICATION, []) if found.reading else []
    is_text = not marc and found.record.syntax != Syntax.GRS1
    return {
        "source": found.source,
        "position": found.position,
        "syntax": found.record.syntax,
        "marc_type": found.reading and found.reading.marc_type,
        "title": _first(found, Use.TITLE),
        "author": _first(found, *_AUTHORS),
        "year": next(iter(years(" ".join(part for field in dates for part in field))), None),
        "undecided": found.is_undecided,
        "marc": _marc_in_json(marc) if marc else None,
        "text": loose_text(found.record.data) if is_text else None,
    }


def _marc_in_json(record: MarcRecord) -> dict[str, object]:
    fields = [
        {
            field.tag: field.subfields[0][1]
            if field.is_control
            else {
                "ind1": field.indicators[:1],
                "ind2": field.indicators[1:],
                "subfields": [{code: text} for code, text in field.subfields],
            }
        }
        for field in record.fields
    ]
    return {"leader": record.leader, "fields": fields}


def save_records(path: Path, format_: Format, records: Sequence[Found]) -> int:
    """How many were saved: MARC and MARCXML hold only MARC records, and those in UTF-8."""
    readings = (found.reading for found in records if found.reading)
    marcs = [marked_as_unicode(r.marc, r.marc_type) for r in readings if r.marc and r.marc_type]
    if format_ is Format.JSON:
        text = json.dumps(list(map(found_to_json, records)), ensure_ascii=False, indent=1)
        data, saved = text.encode("utf-8", "replace"), len(records)
    elif format_ is Format.MARCXML:
        collection = new_root(NAMESPACE, "collection")
        collection.extend(map(to_marcxml, marcs))
        data, saved = (
            b'<?xml version="1.0" encoding="UTF-8"?>\n' + xml_bytes(collection),
            len(marcs),
        )
    else:
        fitting = list(filter(None, map(_iso2709, marcs)))
        data, saved = b"".join(fitting), len(fitting)
    if saved:
        write_whole(path, [data])
    return saved


def _iso2709(record: MarcRecord) -> bytes | None:
    try:
        return to_iso2709(record)
    except MarcError:
        return None
