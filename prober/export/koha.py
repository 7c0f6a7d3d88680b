"""Rows for Koha's table `z3950servers`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from prober.export import records
from prober.export.entries import Entry, Warn, bracketed_host
from prober.export.fields import WORDS, Field, fields_of
from prober.export.fitting import Fitter, bare_index, is_neutral, joined, others
from prober.export.text import line_comments, mysql_value
from prober.profile.evidence import access_point
from prober.query.pqf import attributes_to_pqf
from prober.query.tree import Language, Shape
from prober.records.record import Syntax
from prober.target import Protocol

_PREFACE = (
    "Servers for Koha, written by prober. Each statement adds a row: to renew a server, delete its"
    " old row first."
)
_SHORT_COLUMNS = ("host", "db", "userid", "password", "sru_options", "attributes")
_SHORT = 255
_SYNTAXES = tuple(syntax for syntax in records.MARC_SYNTAXES if syntax != Syntax.RUSMARC)
_ENCODINGS = {"utf-8": "utf8", "marc-8": "MARC-8", "iso8859-1": "ISO_8859-1"}

_Row = dict[str, str | int]


def koha_sql(entries: Iterable[Entry], warn: Warn) -> Iterator[str]:
    yield line_comments("--", [_PREFACE]) + "/*!40101 SET NAMES utf8mb4 */;\n"
    for entry in entries:
        notes = [entry.heading, *entry.login_notes]
        row = _row(replace(entry, login=entry.login.resolved()), notes)
        if long := [column for column in _SHORT_COLUMNS if len(str(row.get(column))) > _SHORT]:
            warn(f"{entry.name} is left out: Koha's {long[0]} holds only {_SHORT} characters")
            continue
        yield (
            f"\n{line_comments('--', notes)}INSERT INTO z3950servers ({', '.join(row)})\n"
            f"VALUES ({', '.join(map(mysql_value, row.values()))});\n"
        )


def _row(entry: Entry, notes: list[str]) -> _Row:
    address, is_sru = entry.address, entry.address.protocol is Protocol.SRU
    # Koha hands the host to ZOOM, which reads the scheme. Port 443 alone would suggest TLS.
    plain = "http://" if is_sru and address.port == 443 else ""
    scheme = ("https://" if is_sru else "ssl:") if address.tls else plain
    if entry.login.group:
        notes.append("Koha has no place for the group of the login.")
    return {
        "servername": entry.name,
        "servertype": "sru" if is_sru else "zed",
        "host": scheme + bracketed_host(address),
        "port": address.port,
        "db": address.database,
        "recordtype": "biblio",
        **(_sru if is_sru else _z3950)(entry, Fitter(entry.profile), notes),
    }


def _z3950(entry: Entry, fitter: Fitter, notes: list[str]) -> _Row:
    traits, login = entry.profile.traits, entry.login
    syntax = records.first_syntax(traits, *_SYNTAXES)
    if not syntax:
        notes.append("The audit got no record in a syntax that Koha offers.")
    if traits.record_encoding not in (None, *_ENCODINGS):
        notes.append(f"Its records are in {traits.record_encoding}, which Koha does not offer.")
    if traits.query_encoding not in (None, "utf-8"):
        notes.append(f"It takes queries in {traits.query_encoding}, which Koha cannot be told.")
    if traits.element_sets and "F" not in traits.element_sets:
        notes.append("Koha always asks for the full element set, which brought no record.")
    prefix = _prefix(fitter)
    for box in _failing(fitter, prefix):
        problem = fitter.problem(joined(prefix, box.sends), box.longest_term)
        notes.append(f"The box {box.name} fails, and no setting can mend it: {problem}.")
    return {
        # ZOOM sends a user without a password as an open login.
        "userid": login.token or login.user,
        "password": "" if login.token else login.password,
        "syntax": (syntax or Syntax.USMARC).upper(),
        "encoding": _ENCODINGS.get(traits.record_encoding or "", "utf8"),
        "attributes": attributes_to_pqf(prefix),
    }


def _failing(fitter: Fitter, prefix: Shape) -> list[Field]:
    """The prefix stands before the whole query, so a box's own attributes win over it."""
    boxes = fields_of("koha")
    return [box for box in boxes if fitter.fails(joined(prefix, box.sends), box.longest_term)]


def _prefix(fitter: Fitter) -> Shape:
    """Of what the rewriter would add to any box, that which mends most and breaks none."""
    broken = _failing(fitter, ())
    candidates: dict[Shape, None] = {(): None}
    for box in broken:
        for term in (box.longest_term, box.term):
            fit = fitter.fit(box.sends, term)
            if fit and access_point(fit.shape) == access_point(box.sends):
                added = (a for a in others(fit.shape) if a not in box.sends and is_neutral(a))
                candidates[tuple(added)] = None
    failing = {prefix: _failing(fitter, prefix) for prefix in (*candidates, joined(*candidates))}
    harmless = (prefix for prefix, boxes in failing.items() if set(boxes) <= set(broken))
    return min(harmless, key=lambda prefix: (len(failing[prefix]), len(prefix)))


def _sru(entry: Entry, fitter: Fitter, notes: list[str]) -> _Row:
    traits, login = entry.profile.traits, entry.login
    schema = records.marc_schema(traits)
    if not schema:
        notes.append("Koha reads only MARCXML, and no schema of that name brought a record.")
    user, _, password = login.token.partition("/")
    # For SRU, Koha does not read the columns of the login.
    account = {"user": login.user or user, "password": login.password or password}
    if any("," in value or value != value.strip() for value in account.values()):
        notes.append("The login is left out: an option cannot hold its comma or outer space.")
        account = {}
    options = {
        "sru": traits.http_method,
        "sru_version": traits.protocol_version,
        "schema": schema,
        "extraArgs": entry.parameters.replace(",", "%2c"),
        **account,
    }
    return {
        "syntax": "UNIMARC" if "unimarc" in (schema or "").lower() else "USMARC",
        "encoding": "utf8",
        "sru_options": _pairs(options),
        "sru_fields": _pairs(_indexes(fitter, notes)),
    }


def _indexes(fitter: Fitter, notes: list[str]) -> dict[str, str | None]:
    """Koha sends `index="term"` for each box."""
    if fitter.profile.language is not Language.CQL:
        notes.append("Every search will fail: Koha sends CQL, and this server takes only PQF.")
        return {}
    fits = {box: fitter.field(box) for box in fields_of("koha")}
    indexes = {box.name: bare_index(fit) for box, fit in fits.items()}
    for box, fit in fits.items():
        notes += fitter.field_notes(box, fit if indexes[box.name] else None)
    if not all(indexes.values()):
        fallback = "srchany" if indexes["srchany"] else "the server's default index"
        notes.append(f"For a box that is left out, Koha searches {fallback}.")
    if loose := next((f for f in fits.values() if f and fitter.fails(f.shape, WORDS)), None):
        notes.append(f"Several words in a box go wrong: {fitter.problem(loose.shape, WORDS)}.")
    return indexes


def _pairs(values: dict[str, str | None]) -> str:
    return ",".join(f"{name}={value}" for name, value in values.items() if value)
