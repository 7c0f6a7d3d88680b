"""MARCXML, in any namespace: MarcXchange and CNMARC XML have the same elements."""

from prober.records.marc import Field, MarcError, MarcRecord
from prober.xmltools import Element, add, children, local_name, new_root

NAMESPACE = "http://www.loc.gov/MARC21/slim"


def read_marcxml(element: Element) -> MarcRecord:
    leader, fields = "", []
    for part in element:
        name, tag = local_name(part), part.get("tag", "")
        if name == "leader":
            leader = part.text or ""
        elif name in ("controlfield", "datafield") and not (len(tag) == 3 and tag.isalnum()):
            raise MarcError(f"a field has the tag {tag[:10]!r}")
        elif name == "controlfield":
            fields.append(Field(tag, "", (("", part.text or ""),)))
        elif name == "datafield":
            indicators = "".join((part.get(which) or " ")[0] for which in ("ind1", "ind2"))
            found = children(part, "subfield")
            subfields = tuple(((s.get("code") or "a")[0], s.text or "") for s in found)
            fields.append(Field(tag, indicators, subfields))
    if not fields:
        raise MarcError("it has no MARC fields")
    return MarcRecord(leader.ljust(24)[:24], tuple(field for field in fields if field.subfields))


def to_marcxml(record: MarcRecord) -> Element:
    root = new_root(NAMESPACE, "record")
    add(root, "leader", record.leader)
    for field in record.fields:
        if field.is_control:
            add(root, "controlfield", field.subfields[0][1], tag=field.tag)
            continue
        first, second = field.indicators[0], field.indicators[1]
        holder = add(root, "datafield", tag=field.tag, ind1=first, ind2=second)
        for code, text in field.subfields:
            add(holder, "subfield", text, code=code)
    return root
