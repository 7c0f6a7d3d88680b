"""What a rewrite gives."""

from dataclasses import dataclass
from enum import StrEnum

from prober.query.tree import Language, Query


class Mode(StrEnum):
    WIDEN = "widen"
    NARROW = "narrow"

    @property
    def opposite(self) -> "Mode":
        return Mode.NARROW if self is Mode.WIDEN else Mode.WIDEN


class Fidelity(StrEnum):
    EXACT = "exact"
    WIDER = "wider"
    NARROWER = "narrower"
    APPROXIMATE = "approximate"
    UNANSWERABLE = "unanswerable"


@dataclass(frozen=True)
class Rewrite:
    query: str | None
    """What to send, in `language`. None if the query is unanswerable."""
    fidelity: Fidelity
    steps: tuple[str, ...]
    language: Language
    tree: Query | None
    """The same query as leaves, which is what a session takes."""

    def to_json(self, target: str) -> dict[str, object]:
        return {
            "target": target,
            "query": self.query,
            "language": self.language,
            "fidelity": self.fidelity,
            "steps": self.steps,
        }
