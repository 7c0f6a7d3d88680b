"""A thesaurus as Zthes has it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from prober.records.text import fold

NT, BT, USE, UF, RT, LE = "NT", "BT", "USE", "UF", "RT", "LE"
INVERSES = {NT: BT, BT: NT, USE: UF, UF: USE, RT: RT, LE: LE}


class Relation(NamedTuple):
    type: str
    id: str = ""
    name: str = ""
    qualifier: str = ""
    source: str = ""
    """The other thesaurus that the related term is in, if it is not in this one."""


@dataclass(slots=True)
class Term:
    id: str
    name: str
    qualifier: str = ""
    type: str = ""
    language: str = ""
    vocabulary: str = ""
    status: str = ""
    approval: str = ""
    created: str = ""
    created_by: str = ""
    modified: str = ""
    modified_by: str = ""
    categories: list[str] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    """Each with its label, which may be empty."""
    relations: list[Relation] = field(default_factory=list)

    def related(self, type_: str) -> Iterator[Relation]:
        """Those within this thesaurus."""
        return (r for r in self.relations if r.type == type_ and not r.source)

    def as_row(self) -> dict[str, Any]:
        """What is not empty, ready for JSON."""
        return {name: value for name in self.__slots__ if (value := getattr(self, name))}

    @classmethod
    def from_row(cls, row: dict[str, Any]) -> "Term":
        notes = [(label, text) for label, text in row.get("notes", ())]
        relations = [Relation(*each) for each in row.get("relations", ())]
        return cls(**{"name": "", **row, "notes": notes, "relations": relations})

    def to_json(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__slots__} | {
            "notes": [{"label": label, "text": text} for label, text in self.notes],
            "relations": [relation._asdict() for relation in self.relations],
        }


@dataclass
class Vocabulary:
    """What a file holds."""

    terms: list[Term] = field(default_factory=list)
    about: dict[str, str] = field(default_factory=dict)
    """Of the thesaurus as a whole, by the names of Zthes: title, creator, thesNote and so on."""
    problems: list[str] = field(default_factory=list)


def key_of(text: str) -> str:
    """Text as it is compared: without letter case, accents or runs of spaces."""
    return " ".join(fold(text).split())
