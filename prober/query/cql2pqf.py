"""Read the index map from a YAZ cql2pqf file."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from prober.errors import ProberError
from prober.query.bib1 import Type, set_oid
from prober.query.tree import BIB1, Attribute, Shape, shape_of, value_of
from prober.textfile import read_text

_LINE = re.compile(r"(?P<kind>[A-Za-z]+)(?:\.(?P<name>\S+?))?(?:\s*=\s*|\s+=\s*)(?P<value>.*)")
_OTHER_KINDS = (
    "set",
    "relation",
    "relationmodifier",
    "structure",
    "position",
    "truncation",
    "always",
)


@dataclass(frozen=True)
class CqlMap:
    """CQL index names, each with the attributes that it stands for."""

    indexes: tuple[tuple[str, Shape], ...] = ()

    def attributes_for(self, index: str) -> Shape | None:
        names = (index.lower(),) if "." in index else (index.lower(), f"dc.{index.lower()}")
        return next((shape for name, shape in self.indexes if name.lower() in names), None)

    def numbered_pairs(self) -> list[tuple[str, int]]:
        uses = ((name, a) for name, shape in self.indexes for a in shape if a.type == Type.USE)
        return [(name, a.value) for name, a in uses if isinstance(a.value, int) and a.set == BIB1]


def load_cql_map(path: str | os.PathLike[str]) -> CqlMap:
    """Only the `index` lines count: the profile decides the other attributes."""
    indexes = []
    for number, text in enumerate(read_text(Path(path)).splitlines(), 1):
        line = re.sub(r"(^|\s)#.*", "", text).strip(" \t\x1a\xa0")
        if not line:
            continue
        found = _LINE.fullmatch(line)
        kind = found["kind"].lower() if found else ""
        if found and kind in ("index", "qualifier") and found["name"]:
            shape = _attributes(found["value"], f"{path}, line {number}")
            # YAZ's own file has "1=?" for an index that it cannot map, and "*" for any name.
            if value_of(shape, Type.USE) not in (None, "?") and "*" not in found["name"]:
                indexes.append((found["name"], shape))
        elif kind not in _OTHER_KINDS:
            raise ProberError(
                f"{path}, line {number}: expected a line such as index.dc.title = 1=4"
            )
    if not indexes:
        raise ProberError(f"{path} maps no index; a line looks like index.dc.title = 1=4")
    return CqlMap(tuple(indexes))


def _attributes(text: str, place: str) -> Shape:
    attributes, oid = [], BIB1
    for word in re.sub(r"\s*=\s*", "=", text).split():
        if found := re.fullmatch(r"([0-9]{1,9})=(?:([0-9]{1,9})|(.+))", word):
            attributes.append(Attribute(int(found[1]), found[3] or int(found[2]), oid))
            oid = BIB1
        elif named := set_oid(word):
            oid = named
        else:
            raise ProberError(f"{place}: {word!r} is neither type=value nor an attribute set")
    return shape_of(attributes)
