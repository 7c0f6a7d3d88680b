"""Classic Explain: the records of `IR-Explain-1`, gathered into one set of claims."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lxml import etree

from prober.profile.claims import Explain, Index
from prober.query.bib1 import Type, attribute_name, numbered, set_oid, use_named
from prober.query.tree import BIB1, Attribute
from prober.records.record import syntax_name
from prober.xmltools import Element, children, number_of, text_of

_DEEPEST = 50
# Besides words, Zebra keeps whole fields and years in registers of their own.
_ZEBRA_REGISTERS = {"p": numbered("6=2") + numbered("6=3"), "y": numbered("4=4")}


@dataclass(frozen=True)
class TargetInfo:
    name: str
    description: str = ""


@dataclass(frozen=True)
class DatabaseInfo:
    name: str
    title: str = ""
    description: str = ""
    record_count: int | None = None
    record_syntaxes: tuple[str, ...] = ()


@dataclass(frozen=True)
class AttributeDetails:
    database: str
    indexes: tuple[Index, ...]


ExplainRecord = TargetInfo | DatabaseInfo | AttributeDetails


def gather(records: Iterable[ExplainRecord], database: str | None) -> Explain:
    """The claims about one database; with None, about the first that the records name."""
    records = list(records)
    target = next((r for r in records if isinstance(r, TargetInfo)), TargetInfo(""))
    databases = [r for r in records if isinstance(r, DatabaseInfo)]
    details = [r for r in records if isinstance(r, AttributeDetails)]
    name = database or next(iter([d.database for d in details] + [d.name for d in databases]), "")
    info = next((d for d in databases if d.name.lower() == name.lower()), DatabaseInfo(name))
    return Explain(
        source="classic",
        title=info.title,
        description=info.description or target.description,
        server=target.name,
        protocol="Z39.50",
        database=name,
        record_count=info.record_count,
        indexes=tuple(i for d in details if d.database.lower() == name.lower() for i in d.indexes),
        record_syntaxes=info.record_syntaxes,
        databases=tuple(d.name for d in databases if not d.name.lower().startswith("ir-explain")),
    )


def indexes_from(claimed: Iterable[tuple[Attribute, str]]) -> tuple[Index, ...]:
    """One index for each Use value. The values of other types are claimed for all of them."""
    titles = dict(claimed)
    others = tuple(attribute for attribute in titles if attribute.type != Type.USE)
    return tuple(
        Index(title or attribute_name(use), attributes=(use, *others))
        for use, title in titles.items()
        if use.type == Type.USE
    )


def read_xml(root: Element) -> Iterator[ExplainRecord]:
    """The records inside an `<explain>` element."""
    for target in children(root, "targetInfo"):
        yield TargetInfo(text_of(target, "name"), _human(target, "description"))
    for info in children(root, "databaseInfo"):
        syntaxes = children(info, "accessInfo", "recordSyntaxes", "oid")
        yield DatabaseInfo(
            text_of(info, "name"),
            _human(info, "titleString"),
            _human(info, "description"),
            number_of(info, "recordCount", "recordCountActual"),
            tuple(syntax_name(text_of(oid)) for oid in syntaxes),
        )
    for details in children(root, "attributeDetails"):
        indexes = indexes_from(_standard_attributes(details)) or _zebra_indexes(details)
        name = text_of(details, "name") or text_of(details, "databaseName")
        yield AttributeDetails(name, indexes)


def _human(parent: Element, name: str) -> str:
    return text_of(parent, name, "text") or text_of(parent, name)


def _standard_attributes(details: Element) -> Iterator[tuple[Attribute, str]]:
    for by_set in children(details, "attributesBySet"):
        oid = set_oid(text_of(by_set, "oid")) or BIB1
        for by_type in children(by_set, "attributesByType"):
            type_ = number_of(by_type, "type") or Type.USE
            for entry in children(by_type, "attributeValue"):
                value = number_of(entry, "value", "numeric") or text_of(entry, "value", "string")
                if value:
                    yield Attribute(int(type_), value, oid), _human(entry, "description")


def _zebra_indexes(details: Element) -> tuple[Index, ...]:
    """Zebra 2 lists its indexes by name, in an element of its own, once for each register."""
    registers: dict[Attribute, dict[Attribute, None]] = {}
    for attr in children(details, "zebraInfo", "attrlist", "attr"):
        name = text_of(attr, "str")
        if name and not name.startswith("_") and text_of(attr, "cat") in ("index", ""):
            values = registers.setdefault(Attribute(int(Type.USE), use_named(name) or name), {})
            values |= dict.fromkeys(_ZEBRA_REGISTERS.get(text_of(attr, "type"), ()))
    return tuple(
        Index(attribute_name(use), attributes=(use, *values)) for use, values in registers.items()
    )


def sutrs_to_xml(text: str) -> Element:
    """Zebra's SUTRS is its XML as an outline of `tag: value` lines."""
    holder = etree.Element("records")
    open_: list[tuple[int, Element]] = [(-1, holder)]
    for line in text.splitlines():
        line = "".join(character for character in line if character.isprintable())
        tag, colon, value = line.strip().partition(":")
        if not (colon and tag.isascii() and tag.isalpha()):
            open_[-1][1].text = f"{open_[-1][1].text or ''} {line}"
            continue
        indent = len(line) - len(line.lstrip())
        while open_[-1][0] >= indent or len(open_) > _DEEPEST:
            open_.pop()
        element = etree.SubElement(open_[-1][1], tag)
        element.text = value
        open_.append((indent, element))
    return holder


def read_sutrs(text: str) -> Iterator[ExplainRecord]:
    for root in children(sutrs_to_xml(text), "explain"):
        yield from read_xml(root)
