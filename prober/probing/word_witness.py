"""Witnesses made of the words of one field."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from prober.probing.plan import NONSENSE
from prober.probing.specimen import Passage, Specimen
from prober.query.bib1 import (
    Completeness,
    Position,
    Structure,
    Truncation,
    Type,
    meant,
)
from prober.query.tree import Leaf, Shape, value_of
from prober.records import text

_LISTS = (Structure.WORD_LIST, Structure.FREE_TEXT)


class Witness(NamedTuple):
    finds: tuple[tuple[str, ...], ...]
    """One term or another of each group must find the record."""
    misses: tuple[str, ...]
    is_proof: bool
    """Whether passing shows that every attribute has its effect."""


def cut(words: Iterable[str], truncation: int | str | None) -> str | None:
    """A term that finds these words under this truncation, and not without it."""
    kept = list(words)
    if truncation == Truncation.NONE:
        return " ".join(kept)
    if any(map(text.is_unspaced, kept)):
        return None
    # Three letters go where they can, so that stemming alone does not find the word.
    if truncation == Truncation.MASK:
        if len(kept[-1]) < 6:
            return None
        kept[-1] = f"{kept[-1][:3]}#{kept[-1][-2:]}"
    if truncation in (Truncation.LEFT, Truncation.BOTH):
        if len(kept[0]) < 5:
            return None
        kept[0] = (
            kept[0][1:] if truncation == Truncation.BOTH else kept[0][-max(4, len(kept[0]) - 3) :]
        )
    if truncation in (Truncation.RIGHT, Truncation.BOTH):
        if len(kept[-1]) < 5:
            return None
        kept[-1] = kept[-1][: max(4, len(kept[-1]) - 3)]
    return " ".join(kept)


@lru_cache(maxsize=1024)
def _asked_by(shape: Shape) -> tuple[int | str | None, int | str | None, bool, bool]:
    """Structure, truncation, and whether it is about the start, and the whole, of a field."""
    return (
        value_of(shape, Type.STRUCTURE),
        meant(shape, Type.TRUNCATION),
        meant(shape, Type.POSITION) != Position.ANY,
        meant(shape, Type.COMPLETENESS) != Completeness.INCOMPLETE,
    )


def has_meaning(shape: Shape) -> bool:
    """The standard does not say what some combinations ask of words."""
    structure, truncation, is_first, is_whole = _asked_by(shape)
    if structure in _LISTS:
        return not (is_first or is_whole)
    return not is_whole or truncation in (Truncation.RIGHT, Truncation.NONE)


class WordWitness:
    """For words. What must miss is checked against every fair reading of the whole record."""

    def __init__(self, specimen: Specimen, passage: Passage, shape: Shape) -> None:
        """The shape has no Use, and passes `has_meaning`."""
        self._specimen, self._passage, self._shape = specimen, passage, shape
        self._words = passage.words
        self._structure, self._truncation, self._is_first, self._is_whole = _asked_by(shape)

    def design(self) -> Witness | None:
        is_list = self._structure in _LISTS
        witness = self._whole() if self._is_whole else self._list() if is_list else self._run()
        if witness is None or self._is_whole:
            return witness
        needs = [self._not_first()] if self._is_first else []
        needs += [self._wrong_end()] if self._has_wrong_end else []
        misses = (*witness.misses, *filter(None, needs))
        # A script without spaces has no ends of words to get wrong.
        excused = text.is_unspaced("".join(self._words)) and not self._is_first
        is_proof = witness.is_proof and (all(needs) or excused) and not self._is_idle(witness)
        return Witness(witness.finds, misses, is_proof)

    def _is_idle(self, witness: Witness) -> bool:
        """Whether the record would be found even if what loosens the search were dropped."""
        leaf = Leaf(self._shape, witness.finds[0][0])
        stricter = []
        if self._truncation != Truncation.NONE:
            stricter.append(leaf.with_value(Type.TRUNCATION, None))
        if self._structure == Structure.WORD_LIST:
            stricter.append(leaf.with_value(Type.STRUCTURE, Structure.PHRASE))
        return any(map(self._specimen.might_match, stricter))

    def _starts(self, size: int) -> list[int]:
        """Where one or two usable words begin. Inside the field is better, unless first."""
        weights, last = self._passage.weights, len(self._words) - size
        starts = range(min(last + 1, 1)) if self._is_first else [*range(1, last + 1), 0][: last + 1]
        # A surname and an initial are better than no phrase at all.
        return [
            at
            for shortest in (4, 1)
            for at in starts
            if weights[at] >= 4 and weights[at + size - 1] >= shortest
        ]

    def _miss(self, terms: Iterable[str | None]) -> str | None:
        for term in terms:
            if term and not self._specimen.might_match(Leaf(self._shape, term)):
                return term
        return None

    def _run(self) -> Witness | None:
        """A word, or a phrase of two."""
        size = 2 if self._structure == Structure.PHRASE else 1
        for at in self._starts(size):
            run = self._words[at : at + size]
            if term := cut(run, self._truncation):
                if size == 1:
                    return Witness(((term,),), (), True)
                backwards = cut(run[::-1], self._truncation) or " ".join(run[::-1])
                reverse = self._miss([backwards])
                return Witness(((term,),), (reverse,) if reverse else (), bool(reverse))
        if size == 2:
            singles = (cut([self._words[at]], self._truncation) for at in self._starts(1))
            return next((Witness(((term,),), (), False) for term in singles if term), None)
        return None

    def _list(self) -> Witness | None:
        usable = [self._words[at] for at in sorted(set(self._starts(1)), reverse=True)]
        terms = list(filter(None, (cut([word], self._truncation) for word in usable)))
        if not terms:
            return None
        with_nonsense = f"{NONSENSE} {terms[0]}"
        if self._structure == Structure.FREE_TEXT:
            return Witness(((with_nonsense,),), (), True)
        # Some servers truncate each word of a list, and some only the last.
        others = [word for word in usable if cut([word], self._truncation) != terms[-1]]
        is_cut_right = self._truncation in (Truncation.NONE, Truncation.RIGHT, Truncation.MASK)
        pair = [others[0], terms[-1]] if others and is_cut_right else terms[:2]
        return Witness(((" ".join(pair),),), (with_nonsense,), len(pair) == 2)

    def _whole(self) -> Witness | None:
        passage, words = self._passage, self._words
        if not passage.field or not passage.is_content(0, 3):
            return None
        wholes = passage.wholes()
        if self._structure == Structure.WORD:
            wholes = wholes if " " not in wholes[-1] else ()
        finds = tuple(filter(None, (cut(whole.split(), self._truncation) for whole in wholes)))
        if len(finds) < len(wholes) and self._truncation == Truncation.RIGHT:
            finds = ()
        if self._truncation == Truncation.RIGHT:
            parts: Iterator[str | None] = (cut([w], 1) for w in words[1:])
        else:
            parts = iter([words[0]] if len(words) > 1 else [])
        part = self._miss(parts)
        if not finds and not part:
            return None
        return Witness((finds,) if finds else (), (part,) if part else (), bool(finds and part))

    def _not_first(self) -> str | None:
        """A later word of the field. One that is too short to cut will do whole."""
        places = range(1, len(self._words))
        usable = (at for size in (4, 1) for at in places if self._passage.is_content(at, size))
        later = [self._words[at] for at in usable]
        whole = [] if self._truncation == Truncation.MASK else later
        return self._miss([*(cut([word], self._truncation) for word in later), *whole])

    @property
    def _has_wrong_end(self) -> bool:
        stated = value_of(self._shape, Type.TRUNCATION)
        return stated in (Truncation.NONE, Truncation.RIGHT, Truncation.LEFT)

    def _wrong_end(self) -> str | None:
        """A word cut at an end that is not to be truncated."""
        words = [self._words[at] for at in self._starts(1) if len(self._words[at]) >= 6]
        words = [word for word in words if not text.is_unspaced(word)]
        if self._truncation == Truncation.RIGHT:
            return self._miss(word[2:] for word in words)
        if self._truncation == Truncation.LEFT:
            return self._miss(cut([word], Truncation.RIGHT) for word in words)
        return self._miss(word[: max(3, len(word) - 4)] for word in words)
