"""What a rule is given, and what it offers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from prober.profile.profile import Profile
from prober.query.bib1 import Type
from prober.query.tree import Attribute, Leaf, Query
from prober.rewrite.result import Fidelity, Mode


@dataclass(frozen=True)
class Situation:
    profile: Profile
    mode: Mode
    origin: Attribute | None
    """The access point that the user asked for."""
    most_leaves: int


class Move(NamedTuple):
    """One way to replace a leaf. The new leaves need not be usable yet: moves chain."""

    replacement: Query
    effect: Fidelity
    cost: float
    """How much it changes the records found. The cheapest usable chain wins."""
    step: str


class Rule(NamedTuple):
    moves: Callable[[Leaf, Situation], Iterator[Move]]
    changes: tuple[Type, ...]
    """It is tried when one of these types is to blame."""


def words_of(term: str) -> list[str]:
    """Punctuation that stands alone is no word: a search for it would find nothing."""
    return [word for word in term.split() if any(map(str.isalnum, word))]
