"""Ask a Z39.50 server for its Explain: classic first, then ZeeRex."""

from collections.abc import Iterator
from contextlib import suppress

from prober.explain import classic
from prober.explain.classic import AttributeDetails, DatabaseInfo, ExplainRecord, TargetInfo
from prober.explain.document import explains_in
from prober.explain.zeerex import ZEEREX_DATABASE
from prober.profile.claims import Explain
from prober.profile.diagnostics import Cause
from prober.query.bib1 import EXP1
from prober.query.pqf import parse_pqf
from prober.query.tree import Attribute, Leaf, Operator, Query, join
from prober.records.record import Record, Syntax, loose_line, loose_text, syntax_name
from prober.session.interface import Retrieval, Session
from prober.xmltools import XmlError, parse_xml
from prober.z3950.codec import Fields, decode
from prober.z3950.framer import FrameError, definite

CLASSIC_DATABASE = "IR-Explain-1"
CATEGORY = Attribute(1, 1, EXP1)
DATABASE_NAME = Attribute(1, 3, EXP1)

_MOST_RECORDS = 200
_MOST_LISTED = 1000
_RECORDS_A_PRESENT = 20
"""A server that sends fewer at a time is not read to the end."""
# ZeeRex names no one search for "all records". Each of these is tried, while the database exists.
_ZEEREX_SEARCHES = ("@attr 1=1016 @attr 2=103 {}", "@attr 1=_ALLRECORDS @attr 2=103 {}")


async def fetch_explain(session: Session, database: str) -> Explain | None:
    with session.other_database(CLASSIC_DATABASE):
        if explain := await _classic(session, database):
            return explain
    with session.other_database(ZEEREX_DATABASE):
        found = await _zeerex(session, database)
    return next((e for e in found if e.database.lower() in (database.lower(), "")), None)


async def fetch_directory(session: Session, database: str) -> list[Explain]:
    with session.other_database(CLASSIC_DATABASE):
        found = await _classic(session, database, _MOST_LISTED)
    with session.other_database(ZEEREX_DATABASE):
        return [*filter(None, [found]), *await _zeerex(session, database, _MOST_LISTED)]


async def _classic(session: Session, database: str, most: int = _MOST_RECORDS) -> Explain | None:
    hits = (await session.search(Leaf((CATEGORY,), "TargetInfo"))).hits
    if not hits:
        return None
    # Zebra finds the records, and then refuses the Explain syntax that they were made for.
    for syntax in (Syntax.EXPLAIN, Syntax.XML, Syntax.SUTRS):
        fetched = await _records(session, 1, syntax)
        if found := _read_all(fetched):
            break
        if fetched:
            return None  # Some servers take any name for their one database.
    else:
        return None
    details = Leaf((CATEGORY,), "AttributeDetails")
    named = join(Operator.AND, (details, Leaf((DATABASE_NAME,), database)))
    found += await _category(session, Leaf((CATEGORY,), "DatabaseInfo"), syntax, most)
    found += await _category(session, named, syntax) or await _category(session, details, syntax)
    return classic.gather(found, database)


async def _category(
    session: Session, query: Query, syntax: str, most: int = _MOST_RECORDS
) -> list[ExplainRecord]:
    hits = (await session.search(query)).hits
    return _read_all(await _records(session, hits or 0, syntax, most))


async def _records(
    session: Session, hits: int, syntax: str, most: int = _MOST_RECORDS
) -> list[Record]:
    """A server may send fewer records than were asked for."""
    wanted, start = min(hits, most), 1
    records: list[Record] = []
    for _ in range(most // _RECORDS_A_PRESENT):
        if start > wanted:
            break
        reply = await session.fetch(Retrieval(wanted - start + 1, start, syntax, "F"))
        if not reply.records:
            break
        start += len(reply.records)
        records += (record for record in reply.records if isinstance(record, Record))
    return records


async def _zeerex(session: Session, database: str, most: int = _MOST_RECORDS) -> list[Explain]:
    for query in (*map(parse_pqf, _ZEEREX_SEARCHES), Leaf((), database)):
        reply = await session.search(query)
        if reply.refusal and reply.refusal.cause is not Cause.QUERY:
            return []
        if reply.hits:
            break
    else:
        return []
    # One record shows whether this is an Explain database at all.
    found = explains_in(await _records(session, 1, Syntax.XML))
    if found and reply.hits > 1:
        found = explains_in(await _records(session, reply.hits, Syntax.XML, most))
    return found


def _read_all(records: list[Record]) -> list[ExplainRecord]:
    found: list[ExplainRecord] = []
    for record in records:
        with suppress(FrameError, XmlError):
            if record.syntax == Syntax.EXPLAIN:
                found.append(_read_ber(record.data))
            elif record.syntax == Syntax.SUTRS:
                found += classic.read_sutrs(loose_text(record.data))
            else:
                found += classic.read_xml(parse_xml(record.data))
    return found


def _read_ber(data: bytes) -> ExplainRecord:
    kind, fields = decode("ExplainRecord", definite(data), "explain")
    if kind == "targetInfo":
        return TargetInfo(loose_line(fields["name"]), _human(fields, "description"))
    if kind == "attributeDetails":
        return AttributeDetails(
            loose_line(fields["database"]), classic.indexes_from(_claimed(fields))
        )
    return DatabaseInfo(
        loose_line(fields["name"]),
        _human(fields, "title"),
        _human(fields, "description"),
        fields.get("recordCount", ("", None))[1],
        tuple(map(syntax_name, fields.get("access", {}).get("syntaxes", ()))),
    )


def _claimed(fields: Fields) -> Iterator[tuple[Attribute, str]]:
    for by_set in fields.get("sets", ()):
        for by_type in by_set["types"]:
            for entry in by_type.get("values", ()):
                kind, value = entry["value"]
                value = loose_line(value) if kind == "string" else value
                yield Attribute(by_type["type"], value, by_set["set"]), _human(entry, "description")


def _human(fields: Fields, name: str) -> str:
    return next((loose_line(entry["text"]) for entry in fields.get(name, ())), "")
