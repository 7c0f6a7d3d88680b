"""ZeeRex records of what works."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from prober.explain.writer import zeerex_xml
from prober.export.entries import Entry
from prober.export.text import XML_DECLARATION, xml_comments, xml_text
from prober.export.working import working_explain, working_indexes
from prober.profile.evidence import ALONE, access_point
from prober.query.bib1 import attribute_name
from prober.query.tree import Language
from prober.resources import table
from prober.target import Protocol
from prober.xmltools import Element, add


def zeerex_records(entries: Iterable[Entry]) -> Iterator[str]:
    """One `<explain>`, or several inside `<explains>`."""
    rest = iter(entries)
    first = list(islice(rest, 2))
    if len(first) == 1:
        yield XML_DECLARATION + _record(first[0], 0)
        return
    yield f"{XML_DECLARATION}<explains>\n"
    yield from (_record(entry, 1) for entry in chain(first, rest))
    yield "</explains>\n"


def _record(entry: Entry, depth: int) -> str:
    address, traits = entry.address, entry.profile.traits
    indexes = working_indexes(entry.profile)
    explain = replace(
        working_explain(entry.profile, tuple(indexes)),
        protocol="SRU" if address.protocol is Protocol.SRU else "Z39.50",
        host=address.host,
        port=address.port,
        database=address.database + (f"?{entry.parameters}" if entry.parameters else ""),
    )
    root = zeerex_xml(explain, indexes, traits.element_sets)
    _describe_server(root[0], entry)
    if traits.present_is_limited and traits.largest_present:
        add(add(root, "configInfo"), "setting", traits.largest_present, type="maximumRecords")
    prefixes = {n.partition(".")[0] for index in indexes for n in index.names if "." in n}
    return xml_comments(_notes(entry, prefixes), "  " * depth) + xml_text(root, depth)


def _describe_server(server: Element, entry: Entry) -> None:
    traits, login = entry.profile.traits, entry.login
    if traits.protocol_version:
        server.set("version", traits.protocol_version)
    if entry.address.protocol is Protocol.SRU:
        server.set("transport", "https" if entry.address.tls else "http")
        server.set("method", (traits.http_method or "get").upper())
    elif entry.address.tls:
        server.set("transport", "ssl")
    parts = {"open": login.token, "user": login.user, "group": login.group}
    if given := {tag: text for tag, text in (parts | {"password": login.password}).items() if text}:
        account = add(server, "authentication")
        for tag, text in given.items():
            add(account, tag, text)


def _notes(entry: Entry, prefixes: set[str]) -> Iterator[str]:
    profile = entry.profile
    yield from entry.login_notes
    if entry.address.protocol is Protocol.SRU and profile.language is Language.PQF:
        yield "It takes no CQL, but PQF in the parameter x-pquery."
    if unknown := sorted(prefixes - table("data/cql.toml")["context_set_uris"].keys()):
        yield f"The identifiers of these context sets are placeholders: {', '.join(unknown)}."
    for finding in profile.findings if profile.has_limiters else ():
        if ALONE in finding.shape and (use := access_point(finding.shape)):
            yield f"{attribute_name(use)} is left out: it works only ANDed with another search."
