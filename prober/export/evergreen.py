"""Rows for Evergreen's tables `config.z3950_source` and `config.z3950_attr`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from prober.export import records
from prober.export.entries import Entry, Warn, bracketed_host
from prober.export.fields import Field, Kind, fields_of
from prober.export.fitting import Fit, Fitter
from prober.export.text import line_comments, postgresql_value
from prober.query.bib1 import Structure, Truncation, Type, shape_name
from prober.query.tree import Shape, value_of, with_value
from prober.records.record import Syntax
from prober.target import Protocol

_PREFACE = (
    "Z39.50 sources for Evergreen, written by prober. If one of them is there already, nothing is"
    " loaded: to renew a source, delete it first."
)
_NO_TRUNCATION_ATTRIBUTE = -1
"""Evergreen sends any value from 0 up, even the column's default, which bib-1 does not have."""
_TOP_ORG_UNIT = 1
_SENT = (Type.USE, Type.STRUCTURE, Type.TRUNCATION)
_STRUCTURES = {
    Kind.WORDS: (Structure.WORD_LIST, Structure.PHRASE, Structure.WORD),
    Kind.CODE: (Structure.PHRASE, Structure.WORD, Structure.WORD_LIST),
    Kind.YEAR: (Structure.PHRASE, Structure.WORD, Structure.WORD_LIST),
}

_Row = dict[str, str | int]


def evergreen_sql(entries: Iterable[Entry], warn: Warn) -> Iterator[str]:
    yield line_comments("--", [_PREFACE]) + "BEGIN;\n"
    for entry in entries:
        if entry.address.protocol is Protocol.SRU:
            why = f"{entry.name} is left out: it speaks SRU, and Evergreen's sources are Z39.50"
            warn(why)
            yield "\n" + line_comments("--", [f"{why}."])
        else:
            yield _target(entry)
    yield "\nCOMMIT;\n"


def _target(entry: Entry) -> str:
    notes = [entry.heading, *entry.login_notes]
    statements = (
        _insert("z3950_source", [_source(entry, notes)]),
        _insert("z3950_attr", list(_attributes(entry, notes))),
        _insert("z3950_source_credentials", _credentials(entry, notes)),
    )
    return "\n" + line_comments("--", notes) + "".join(statements)


def _insert(table: str, rows: Sequence[_Row]) -> str:
    if not rows:
        return ""
    values = ",\n".join(f"  ({', '.join(map(postgresql_value, row.values()))})" for row in rows)
    return f"INSERT INTO config.{table} ({', '.join(rows[0])}) VALUES\n{values};\n"


def _source(entry: Entry, notes: list[str]) -> _Row:
    traits, address = entry.profile.traits, entry.address
    syntax = records.first_syntax(traits, Syntax.USMARC, Syntax.XML)
    if not syntax:
        notes.append("The audit got no record in MARC 21 or XML, which are all Evergreen reads.")
    if traits.record_encoding not in (None, "utf-8", "marc-8"):
        notes.append(f"Its records are in {traits.record_encoding}, which no column can say.")
    if traits.query_encoding not in (None, "utf-8"):
        notes.append(f"It takes queries in {traits.query_encoding}, which no column can say.")
    return {
        "name": entry.name,
        "label": entry.name,
        "host": "ssl:" * address.tls + bracketed_host(address),
        "port": address.port,
        "db": address.database,
        "record_format": next(iter(traits.element_sets), "F"),
        "transmission_format": syntax or str(Syntax.USMARC),
        "auth": entry.needs_login,
    }


def _credentials(entry: Entry, notes: list[str]) -> list[_Row]:
    login = entry.login.resolved()
    if not login:
        return []
    notes.append(f"The login is given to org unit {_TOP_ORG_UNIT}, and so to all below it.")
    if login.group:
        notes.append("Evergreen has no place for the group of the login.")
    account: _Row = {"username": login.token or login.user, "password": login.password}
    return [{"owner": _TOP_ORG_UNIT, "source": entry.name, **account}]


def _attributes(entry: Entry, notes: list[str]) -> Iterator[_Row]:
    fitter = Fitter(entry.profile)
    fits = {field: fitter.field(field) for field in fields_of("evergreen")}

    def is_replaced(field: Field) -> bool:
        fit = fits[field]
        return not (fit and fitter.is_own(field, fit.shape))

    # A source can have each pair of Use and structure once, so its rightful field chooses first.
    taken: set[Shape] = set()
    for field in sorted(fits, key=is_replaced):
        fit = fits[field]
        shapes = _shapes(fitter, field, fit) if fit else []
        shape = next((shape for shape in shapes if shape[:2] not in taken), None)
        if shape is None:
            notes += _why_not(fitter, field, fit, is_taken=bool(shapes))
            continue
        taken.add(shape[:2])
        notes += fitter.field_notes(field, fit)
        use, structure, *truncation = (attribute.value for attribute in shape)
        yield {
            "source": entry.name,
            "name": field.name,
            "label": field.label,
            "code": use,
            "format": structure,
            "truncation": truncation[0] if truncation else _NO_TRUNCATION_ATTRIBUTE,
        }


def _shapes(fitter: Fitter, field: Field, fit: Fit) -> list[Shape]:
    """What Evergreen could send for the field, the best first. It always sends a structure."""
    use, structure, truncation = (value_of(fit.shape, type_) for type_ in _SENT)
    if not isinstance(use, int):
        return []
    structures = [structure] if structure == Structure.YEAR else _STRUCTURES[field.kind]
    truncations = [truncation] if truncation else [Truncation.NONE, None]
    shapes = (
        with_value(with_value(fit.shape[:1], Type.STRUCTURE, s), Type.TRUNCATION, t)
        for s, t in product(structures, truncations)
    )
    usable = [shape for shape in shapes if not fitter.fails(shape, field.longest_term)]
    return sorted(usable, key=lambda shape: not fitter.verdict(shape, field.term).works)


def _why_not(fitter: Fitter, field: Field, fit: Fit | None, is_taken: bool) -> list[str]:
    if fit is None:
        return fitter.field_notes(field, None)
    if is_taken:
        why = f"{shape_name(fit.shape[:1])} would stand in, but other fields have each structure"
    elif needed := tuple(a for a in fit.shape if a.type not in _SENT):
        why = f"it needs {shape_name(needed)}, which Evergreen cannot send"
    else:
        why = "Evergreen always sends a numbered Use and a structure, and no such pair works"
    return [f"{field.name} is left out: {why}."]
