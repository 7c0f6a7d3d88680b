"""Read ZeeRex records: one, a file of many, or the SRU response that carried them."""

from collections.abc import Iterator

from prober.explain.zeerex import is_zeerex, read_zeerex
from prober.lists.entry import Bad, Item, Place
from prober.lists.fields import entry_of
from prober.xmltools import Element, XmlError, child, descendant, local_name, parse_xml, text_of


def read_zeerex_list(root: Element) -> Iterator[Item]:
    is_own_reply = descendant(root, "explainResponse") is not None
    for element in root.iter("{*}explain", "{*}recordData"):
        place = Place(element.sourceline or 0)  # type: ignore[arg-type]
        record: Element | None = element
        if local_name(element) == "recordData":
            if len(element) or not text_of(element).startswith("<"):
                continue
            try:
                record = descendant(parse_xml(element.text or ""), "explain")
            except XmlError:
                yield Bad(place, "the record that is packed as a string is not well-formed XML")
                continue
        if record is not None and is_zeerex(record):
            yield _target(place, record, is_own_reply)


def _target(place: Place, record: Element, is_own_reply: bool) -> Item:
    claims, server = read_zeerex(record), child(record, "serverInfo")
    transport = "" if server is None else server.get("transport", "").lower()
    # Alma and the Library of Congress name no protocol.
    looks_sru = is_own_reply or "http" in transport or child(record, "schemaInfo") is not None
    account = child(server, "authentication")
    fields = {
        "host": claims.host,
        "port": text_of(server, "port"),
        "database": claims.database,
        "name": claims.title,
        "protocol": claims.protocol or ("sru" if looks_sru else ""),
        # Evergreen says transport="http" on port 443, so that is left for the port to decide.
        "tls": "yes" if {"https", "ssl", "tls"} & set(transport.split()) else "",
        "auth": text_of(account, "open"),
        **{field: text_of(account, field) for field in ("user", "password", "group")},
    }
    return entry_of(place, fields, claims.indexes)
