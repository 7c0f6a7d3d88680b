"""Write claims as ZeeRex, or as classic Explain in the XML and text forms that Zebra uses."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from lxml import etree

from prober.profile.claims import Explain, Index
from prober.query.bib1 import set_name
from prober.query.tree import Shape
from prober.records.record import syntax_oid
from prober.resources import table
from prober.xmltools import Element, add, new_root

ZEEREX_NAMESPACE = "http://explain.z3950.org/dtd/2.0/"


def zeerex_xml(
    explain: Explain,
    combinations: Mapping[Index, Sequence[Shape]] | None = None,
    element_sets: Sequence[str] = ("F",),
) -> Element:
    """Each of an index's `combinations` gets a map. Without them, one map lists every value."""
    root = new_root(ZEEREX_NAMESPACE, "explain")
    server = add(root, "serverInfo", protocol=explain.protocol)
    add(server, "host", explain.host)
    add(server, "port", explain.port)
    add(server, "database", explain.database)
    about = add(root, "databaseInfo")
    add(about, "title", explain.title, primary="true")
    if explain.description:
        add(about, "description", explain.description, primary="true")
    if explain.links:
        links = add(about, "links")
        for link in explain.links:
            add(links, "link", link, type="friend")
    indexes = add(root, "indexInfo")
    prefixes = {n.partition(".")[0] for index in explain.indexes for n in index.names if "." in n}
    for prefix in sorted(prefixes):
        uri = table("data/cql.toml")["context_set_uris"].get(prefix, f"info:prober/set/{prefix}")
        add(indexes, "set", name=prefix, identifier=uri)
    for index in explain.indexes:
        _zeerex_index(indexes, index, (combinations or {}).get(index, [index.attributes]))
    if explain.protocol == "SRU":
        schemas = add(root, "schemaInfo")
        for name in explain.schemas:
            uri = table("data/cql.toml")["schemas"].get(name, [name])[0]
            add(add(schemas, "schema", name=name, identifier=uri), "title", name)
    else:
        syntaxes = add(root, "recordInfo")
        for name in explain.record_syntaxes:
            syntax = add(syntaxes, "recordSyntax", name=name, identifier=syntax_oid(name))
            for element_set in element_sets:
                add(syntax, "elementSet", name=element_set)
    return root


def _zeerex_index(parent: Element, index: Index, maps: Sequence[Shape]) -> None:
    flags = {"search": index.search, "scan": index.scan, "sort": index.sort}
    stated = {name: str(value).lower() for name, value in flags.items() if value is not None}
    element = add(parent, "index", **stated)
    add(element, "title", index.title)
    for name in index.names:
        prefix, _, base = name.partition(".") if "." in name else ("", "", name)
        add(add(element, "map"), "name", base, **({"set": prefix} if prefix else {}))
    for attributes in filter(None, maps):
        map_ = add(element, "map")
        for (type_, oid), values in groupby(attributes, lambda a: (a.type, a.set)):
            listed = ",".join(str(attribute.value) for attribute in values)
            add(map_, "attr", listed, type=str(type_), set=set_name(oid))
    if index.relations:
        config = add(element, "configInfo")
        for relation in index.relations:
            add(config, "supports", relation, type="relation")


def classic_xml(category: str, explain: Explain) -> Element:
    root = etree.Element("explain")
    info = add(root, category)
    add(info, "name", explain.server if category == "targetInfo" else explain.database)
    if category == "databaseInfo":
        add(add(info, "titleString"), "text", explain.title)
        add(add(info, "recordCount"), "recordCountActual", explain.record_count)
        syntaxes = add(add(info, "accessInfo"), "recordSyntaxes")
        for name in explain.record_syntaxes:
            add(syntaxes, "oid", syntax_oid(name))
    elif category == "attributeDetails":
        titles = explain.attribute_titles()
        for oid, of_set in groupby(sorted(titles, key=lambda a: (a.set, a.type)), lambda a: a.set):
            by_set = add(info, "attributesBySet")
            add(by_set, "oid", oid)
            for type_, attributes in groupby(of_set, lambda a: a.type):
                by_type = add(by_set, "attributesByType")
                add(by_type, "type", type_)
                for attribute in attributes:
                    entry = add(by_type, "attributeValue")
                    form = "string" if isinstance(attribute.value, str) else "numeric"
                    add(add(entry, "value"), form, attribute.value)
                    add(add(entry, "description"), "text", titles[attribute])
    return root


def classic_outline(category: str, explain: Explain) -> str:
    def lines(element: Element, depth: int) -> Iterator[str]:
        yield f"{'  ' * depth}{element.tag}: {' '.join((element.text or '').split())}".rstrip()
        for inner in element:
            yield from lines(inner, depth + 1)

    return "\n".join(lines(classic_xml(category, explain), 0)) + "\n"
