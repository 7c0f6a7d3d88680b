"""What to ask a target for, and what to make of it, so that a client gets the syntax it wants."""

from dataclasses import dataclass, replace

from prober.profile.diagnostics import Diagnostic
from prober.profile.traits import Traits
from prober.reading import read_record
from prober.records.dublin_core import to_dublin_core
from prober.records.mapping import default_mapping
from prober.records.marc import MarcError, marked_as_unicode, to_iso2709
from prober.records.marcxml import to_marcxml
from prober.records.record import Record, Syntax
from prober.session.interface import Retrieval
from prober.xmltools import xml_bytes

MARC = (Syntax.USMARC, Syntax.UNIMARC, Syntax.RUSMARC)

_NOT_IN_THAT_SYNTAX = 238
_ISO2709, _MARCXML, _DC, _TEXT = "iso2709", "marcxml", "dc", "text"
_SCHEMAS = {None: _MARCXML, "f": _MARCXML, "b": _MARCXML, _MARCXML: _MARCXML, _DC: _DC}
_MADE_FOR: dict[str | None, str] = {**dict.fromkeys((*MARC, None), _ISO2709), Syntax.SUTRS: _TEXT}


@dataclass(frozen=True)
class Route:
    ask: Retrieval
    make: str | None = None
    """None leaves the records as they come."""


def routes(wanted: Retrieval, traits: Traits, from_sru: bool, to_sru: bool) -> list[Route]:
    """The best first. An SRU client's schema is in `wanted.elements`."""
    elements = wanted.elements.lower() if wanted.elements else None
    is_plain = elements in (None, "f", "b")
    make = _SCHEMAS.get(elements) if wanted.syntax == Syntax.XML else _MADE_FOR.get(wanted.syntax)
    if to_sru:
        marc = next((name for name in traits.record_syntaxes if "marc" in name.lower()), None)
        schemas = dict.fromkeys((marc,) if marc else (_MARCXML, None))
        sources = [replace(wanted, syntax=schema, elements=None) for schema in schemas]
        if wanted.syntax == Syntax.XML and is_plain:
            return list(map(Route, sources))
        own = [Route(replace(wanted, syntax=wanted.elements))] * (wanted.syntax == Syntax.XML)
        return [*own, *(Route(source, make) for source in sources if make)]
    has = (name for name in traits.record_syntaxes if name in (*MARC, Syntax.XML))
    source = replace(
        wanted, syntax=next(has, Syntax.USMARC), elements=wanted.elements if is_plain else None
    )
    made = [Route(source, make)] if make else []
    # A target's own XML may be in any schema, and an SRU client that names none expects MARCXML.
    return [*made, Route(wanted)] if from_sru else [Route(wanted), *made]


def converted(record: Record, make: str, encoding: str | None) -> Record | Diagnostic:
    """Whatever is made here is in UTF-8."""
    if (make == _ISO2709 and record.syntax in MARC) or (
        make == _TEXT and record.syntax == Syntax.SUTRS
    ):
        return record
    reading = read_record(record, default_mapping(), encoding)
    if reading and make == _DC:
        return Record(Syntax.XML, xml_bytes(to_dublin_core(reading.texts)), _DC)
    if not (reading and reading.marc and reading.marc_type):
        return Diagnostic(
            _NOT_IN_THAT_SYNTAX, f"the target sent {record.syntax}, which is not MARC"
        )
    marc = marked_as_unicode(reading.marc, reading.marc_type)
    if make == _MARCXML:
        return Record(Syntax.XML, xml_bytes(to_marcxml(marc)), _MARCXML)
    if make == _TEXT:
        return Record(Syntax.SUTRS, marc.as_text().encode())
    try:
        return Record(reading.marc_type.syntax, to_iso2709(marc))
    except MarcError as error:
        return Diagnostic(_NOT_IN_THAT_SYNTAX, f"{error}; ask for XML")
