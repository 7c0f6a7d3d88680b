"""Read a ZeeRex record."""

import re
from collections.abc import Iterator

from prober.profile.claims import Explain, Index
from prober.query.bib1 import set_oid
from prober.query.tree import BIB1, Attribute
from prober.records.record import syntax_name
from prober.xmltools import Element, child, children, number_of, text_of

ZEEREX_DATABASE = "IR-Explain---1"

_NOT_DATABASES = ("www", "oai", "rss", "icon", "logo", "help", "opensearch", "openurl")


def is_zeerex(element: Element) -> bool:
    parts = ("serverInfo", "indexInfo", "schemaInfo", "recordInfo")
    return any(child(element, part) is not None for part in parts)


def read_zeerex(root: Element) -> Explain:
    """`root` is the `<explain>` element."""
    server = child(root, "serverInfo")
    sets = {
        declared.get("name", "").lower(): declared.get("identifier", "")
        for declared in children(root, "indexInfo", "set")
    }
    syntaxes = (
        syntax.get("name") or syntax_name(syntax.get("identifier", ""))
        for syntax in children(root, "recordInfo", "recordSyntax")
    )
    schemas = (
        schema.get("name") or schema.get("identifier", "")
        for schema in children(root, "schemaInfo", "schema")
    )
    return Explain(
        source="zeerex",
        title=_primary(child(root, "databaseInfo"), "title"),
        description=_primary(child(root, "databaseInfo"), "description"),
        protocol="" if server is None else server.get("protocol", ""),
        host=text_of(server, "host"),
        port=number_of(server, "port"),
        database=text_of(server, "database"),
        indexes=tuple(_index(index, sets) for index in children(root, "indexInfo", "index")),
        record_syntaxes=tuple(dict.fromkeys(filter(None, syntaxes))),
        schemas=tuple(dict.fromkeys(filter(None, schemas))),
        links=tuple(
            text_of(link)
            for link in children(root, "databaseInfo", "links", "link")
            if text_of(link) and link.get("type", "").lower() not in _NOT_DATABASES
        ),
    )


def _flag(element: Element, name: str) -> bool | None:
    value = element.get(name)
    return None if value is None else value.strip().lower() in ("true", "1")


def _primary(parent: Element | None, name: str) -> str:
    return text_of(
        max(children(parent, name), key=lambda e: bool(_flag(e, "primary")), default=None)
    )


def _index(index: Element, sets: dict[str, str]) -> Index:
    names = (_index_name(name) for name in children(index, "map", "name") if text_of(name))
    attributes = (a for attr in children(index, "map", "attr") for a in _attributes(attr, sets))
    supports = children(index, "configInfo", "supports")
    return Index(
        title=_primary(index, "title"),
        names=tuple(dict.fromkeys(names)),
        attributes=tuple(dict.fromkeys(attributes)),
        relations=tuple(text_of(entry) for entry in supports if entry.get("type") == "relation"),
        search=_flag(index, "search") is not False,
        scan=_flag(index, "scan"),
        sort=_flag(index, "sort"),
    )


def _index_name(element: Element) -> str:
    prefix, name = element.get("set", "").strip(), text_of(element)
    # Evergreen repeats the prefix inside some of its names.
    repeated = name.lower().startswith(prefix.lower() + ".")
    return name if repeated or not prefix else f"{prefix}.{name}"


def _attributes(element: Element, sets: dict[str, str]) -> Iterator[Attribute]:
    """ZooPARK lists several values in one element (`1,2,108`), or gives `*` for any."""
    type_, name = element.get("type", "1").strip(), element.get("set", "").strip()
    oid = (set_oid(sets.get(name.lower(), "")) or set_oid(name)) if name else BIB1
    if not re.fullmatch(r"[0-9]{1,9}", type_):
        return
    for value in filter(None, map(str.strip, text_of(element).split(","))):
        number = re.fullmatch(r"[0-9]{1,9}", value)
        yield Attribute(int(type_), int(value) if number else value, oid or name)
