"""The terms below a head term."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from prober.errors import ProberError
from prober.resources import resource
from prober.textfile import read_bytes, xml_source
from prober.xmltools import Element, XmlError, add, parse_xml, xml_safe

Edge = tuple[str, str, str, bool]
"""A term's id; the id and name of a narrower term; and whether the thesaurus holds that one."""


@dataclass(slots=True)
class Node:
    id: str
    name: str
    note: str = ""
    """`repeated` if it stands elsewhere too, `cycle` if it is its own ancestor, `missing` if the
    thesaurus does not hold it, and `more` if the depth cuts its narrower terms off."""
    children: list["Node"] = field(default_factory=list)

    def to_json(self) -> dict[str, object]:
        children = [child.to_json() for child in self.children]
        return {"id": self.id, "name": self.name, "note": self.note or None, "children": children}


def grow(head: Node, edges: Iterable[Edge], depth: int) -> Node:
    """A term with several parents has its own terms once, at the place nearest to the head."""
    below: dict[str, list[Edge]] = {}
    for edge in edges:
        below.setdefault(edge[0], []).append(edge)
    seen = {head.id}
    waiting: deque[tuple[Node, tuple[str, ...]]] = deque([(head, (head.id,))])
    while waiting:
        node, path = waiting.popleft()
        if len(path) > depth:
            node.note = "more" if node.id in below else ""
            continue
        for _, id_, name, is_held in below.get(node.id, ()):
            node.children.append(child := Node(id_, name))
            if not is_held or id_ in seen:
                child.note = "missing" if not is_held else "cycle" if id_ in path else "repeated"
            else:
                seen.add(id_)
                waiting.append((child, (*path, id_)))
    return head


def tree_lines(node: Node, indent: str = "") -> Iterator[str]:
    yield f"{indent}{node.name} [{node.id}]" + f" ({node.note})" * bool(node.note)
    for child in node.children:
        yield from tree_lines(child, indent + "  ")


def tree_xml(head: Node, about: Mapping[str, str]) -> Element:
    def put(parent: Element, node: Node) -> None:
        element = add(parent, "term", **({"note": node.note} if node.note else {}))
        add(element, "termID", node.id)
        add(element, "termName", node.name)
        for child in node.children:
            put(element, child)

    root = etree.Element("tree", title=xml_safe(about.get("title", "")))
    put(root, head)
    return root


def tree_html(tree: Element, stylesheet: Path | None) -> bytes:
    """The stylesheet may neither write files nor reach the network."""
    path = stylesheet or resource("data/tree.xsl")
    closed = etree.XSLTAccessControl(  # type: ignore[call-arg]
        read_network=False, write_file=False, create_dir=False, write_network=False
    )
    try:
        source = parse_xml(xml_source(read_bytes(path)))
        source.getroottree().docinfo.URL = path.resolve().as_uri()
        return bytes(etree.XSLT(source, access_control=closed)(tree))
    except (XmlError, etree.XSLTError) as error:
        raise ProberError(f"the stylesheet {path} cannot be used: {error}") from None
