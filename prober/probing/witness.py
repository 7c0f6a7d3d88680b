"""Design an experiment for a shape: terms that must find a known record, and terms that must not.

Each is chosen so that the outcome differs if the server drops an attribute.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from prober.probing.plan import NONSENSE, Expectation
from prober.probing.specimen import Passage, Specimen, kind_of
from prober.query.bib1 import (
    PLAIN,
    Completeness,
    Position,
    Relation,
    Structure,
    Truncation,
    Type,
    Use,
)
from prober.query.tree import Leaf, Shape, value_of, with_value
from prober.records import text
from prober.records.mapping import Kind

_KNOWN: dict[int, tuple[int, ...]] = {
    Type.RELATION: (1, 2, 3, 4, 5, 6, Relation.WITHIN),
    Type.POSITION: (1, 2, 3),
    Type.STRUCTURE: (1, 2, Structure.YEAR, 6, Structure.FREE_TEXT),
    Type.TRUNCATION: (1, 2, 3, Truncation.NONE, Truncation.MASK),
    Type.COMPLETENESS: (1, 2, 3),
}


@dataclass(frozen=True)
class Witness:
    finds: tuple[tuple[str, ...], ...]
    """One term or another of each group must find the record."""
    misses: tuple[str, ...]
    is_proof: bool
    """Whether passing shows that every attribute has its effect."""


def for_access_point(specimen: Specimen, expected: Expectation) -> Witness | None:
    if not (specimen.is_marc or expected.is_broad):
        # In Dublin Core a creator may be a body, and a title a series.
        expected = Expectation(
            misses=(Use.SUBJECT,) if Use.SUBJECT in expected.misses else expected.misses[:1]
        )
    groups = [tuple(t for kind in kinds for t in specimen.terms(kind)) for kinds in expected.finds]
    misses = [term for kind in expected.misses for term in specimen.terms_only_in(kind)[:1]]
    finds = tuple(filter(None, groups))
    if not finds and not misses:
        return None
    is_proof = bool(finds) and all(groups) and bool(misses or not expected.misses)
    return Witness(finds, tuple(misses[:3]), is_proof)


def for_shape(specimen: Specimen, expected: Expectation, shape: Shape) -> Witness | None:
    """On the first kind of text that the shape's access point is to find."""
    kind = expected.finds[0][0]
    if not (specimen.is_marc or expected.is_broad):
        return None
    if any(a.type != Type.USE and a.value not in _KNOWN.get(a.type, ()) for a in shape):
        return None
    if kind_of(kind) is Kind.YEAR:
        return _for_year(specimen, shape)
    if (
        _value(shape, Type.RELATION) != Relation.EQUAL
        or _value(shape, Type.STRUCTURE) == Structure.YEAR
    ):
        return None
    if kind_of(kind) is Kind.NUMBER:
        return _for_number(specimen, kind, shape)
    found = (_Designer(specimen, passage, shape).design() for passage in specimen.passages(kind))
    return max(filter(None, found), key=lambda witness: witness.is_proof, default=None)


def _value(shape: Shape, type_: Type) -> int | str | None:
    return value_of(shape, type_) or PLAIN.get(type_)


def _for_year(specimen: Specimen, shape: Shape) -> Witness | None:
    year, relation = specimen.year, _value(shape, Type.RELATION)
    if year is None or _value(shape, Type.COMPLETENESS) != Completeness.INCOMPLETE:
        return None
    this, before, after = str(year), str(year - 1), str(year + 1)
    truncation = _value(shape, Type.TRUNCATION)
    if truncation != Truncation.NONE:
        is_decade = truncation == Truncation.RIGHT and relation == Relation.EQUAL
        return Witness(((this[:3],),), (), True) if is_decade else None
    finds, misses = {
        Relation.LESS: ([after], [this, before]),
        Relation.LESS_OR_EQUAL: ([this, after], [before]),
        Relation.EQUAL: ([this], [before, after]),
        Relation.GREATER_OR_EQUAL: ([this, before], [after]),
        Relation.GREATER: ([before], [this, after]),
        Relation.NOT_EQUAL: ([before, after], [this]),
        Relation.WITHIN: ([f"{before} {after}"], [f"{after} {year + 2}", f"{year - 2} {before}"]),
    }[Relation(int(relation or 0))]
    return Witness(tuple((term,) for term in finds), tuple(misses), True)


def _for_number(specimen: Specimen, kind: int, shape: Shape) -> Witness | None:
    """Servers index qualifiers and punctuation in too many ways to test more than this."""
    terms, truncation = specimen.terms(kind), _value(shape, Type.TRUNCATION)
    if not terms or _value(shape, Type.COMPLETENESS) != Completeness.INCOMPLETE:
        return None
    if truncation == Truncation.NONE:
        return Witness((terms,), (), True)
    if kind != Use.ISBN or truncation not in (1, 2, 3, Truncation.MASK):
        return None
    cut = tuple(filter(None, (_cut([term], truncation) for term in terms)))
    return Witness((cut,), (), True) if cut else None


def _cut(words: Iterable[str], truncation: int | str | None, each: bool = False) -> str | None:
    """A term that finds these words under this truncation, and not without it."""
    cut = list(words)
    if each:
        alone = [_cut([word], truncation) for word in cut]
        return " ".join(filter(None, alone)) if all(alone) else None
    if truncation == Truncation.NONE:
        return " ".join(cut)
    if any(map(text.is_unspaced, cut)):
        return None
    # Three letters go where they can, so that stemming alone does not find the word.
    if truncation == Truncation.MASK:
        if len(cut[-1]) < 6:
            return None
        cut[-1] = f"{cut[-1][:3]}#{cut[-1][-2:]}"
    if truncation in (Truncation.LEFT, Truncation.BOTH):
        if len(cut[0]) < 5:
            return None
        cut[0] = cut[0][1:] if truncation == Truncation.BOTH else cut[0][-max(4, len(cut[0]) - 3) :]
    if truncation in (Truncation.RIGHT, Truncation.BOTH):
        if len(cut[-1]) < 5:
            return None
        cut[-1] = cut[-1][: max(4, len(cut[-1]) - 3)]
    return " ".join(cut)


class _Designer:
    """For words. What must miss is checked against every fair reading of the whole record."""

    def __init__(self, specimen: Specimen, passage: Passage, shape: Shape) -> None:
        self._specimen, self._passage, self._shape = specimen, passage, shape
        self._words = passage.words
        self._structure = value_of(shape, Type.STRUCTURE)
        self._truncation = _value(shape, Type.TRUNCATION)
        self._is_first = _value(shape, Type.POSITION) != Position.ANY
        self._is_whole = _value(shape, Type.COMPLETENESS) != Completeness.INCOMPLETE

    def design(self) -> Witness | None:
        is_list = self._structure in (Structure.WORD_LIST, Structure.FREE_TEXT)
        if is_list and (self._is_first or self._is_whole):
            return None  # The standard does not say what that means.
        witness = self._whole() if self._is_whole else self._list() if is_list else self._run()
        if witness is None or self._is_whole:
            return witness
        needs = [self._not_first()] * self._is_first + [self._wrong_end()] * self._has_wrong_end
        misses = (*witness.misses, *filter(None, needs))
        # A script without spaces has no ends of words to get wrong.
        excused = text.is_unspaced("".join(self._words)) and not self._is_first
        return replace(
            witness, misses=misses, is_proof=witness.is_proof and (all(needs) or excused)
        )

    def _starts(self, size: int) -> list[int]:
        """Where `size` usable words in a row begin. Inside the field is better, unless first."""
        passage, last = self._passage, len(self._words) - size
        starts = range(min(last + 1, 1)) if self._is_first else [*range(1, last + 1), 0][: last + 1]
        # A surname and an initial are better than no phrase at all.
        return [
            at
            for shortest in (4, 1)
            for at in starts
            if passage.is_content(at)
            and all(passage.is_content(at + i, shortest) for i in range(1, size))
        ]

    def _miss(self, terms: Iterable[str | None]) -> str | None:
        shape = with_value(self._shape, Type.USE, None)
        return next(
            (t for t in terms if t and not self._specimen.might_match(Leaf(shape, t))), None
        )

    def _run(self) -> Witness | None:
        """A word, or a phrase of two."""
        size = 2 if self._structure == Structure.PHRASE else 1
        for at in self._starts(size):
            run = self._words[at : at + size]
            if term := _cut(run, self._truncation):
                if size == 1:
                    return Witness(((term,),), (), True)
                backwards = _cut(run[::-1], self._truncation) or " ".join(run[::-1])
                reverse = self._miss([backwards])
                return Witness(((term,),), (reverse,) if reverse else (), bool(reverse))
        if size == 2:
            singles = (_cut([self._words[at]], self._truncation) for at in self._starts(1))
            return next((Witness(((term,),), (), False) for term in singles if term), None)
        return None

    def _list(self) -> Witness | None:
        usable = [self._words[at] for at in sorted(set(self._starts(1)), reverse=True)]
        cut = list(filter(None, (_cut([word], self._truncation) for word in usable)))
        if not cut:
            return None
        with_nonsense = f"{NONSENSE} {cut[0]}"
        if self._structure == Structure.FREE_TEXT:
            return Witness(((with_nonsense,),), (), True)
        # Some servers truncate each word of a list, and some only the last.
        others = [word for word in usable if _cut([word], self._truncation) != cut[-1]]
        is_cut_right = self._truncation in (Truncation.NONE, Truncation.RIGHT, Truncation.MASK)
        pair = [others[0], cut[-1]] if others and is_cut_right else cut[:2]
        return Witness(((" ".join(pair),),), (with_nonsense,), len(pair) == 2)

    def _whole(self) -> Witness | None:
        passage, words = self._passage, self._words
        if not passage.wholes or not passage.is_content(0, 3) or self._truncation not in (1, 100):
            return None
        wholes = passage.wholes
        if self._structure == Structure.WORD:
            wholes = wholes if " " not in wholes[-1] else ()
        finds = tuple(filter(None, (_cut(whole.split(), self._truncation) for whole in wholes)))
        if len(finds) < len(wholes) and self._truncation == Truncation.RIGHT:
            finds = ()
        if self._truncation == Truncation.RIGHT:
            parts: Iterator[str | None] = (_cut([w], 1) for w in words[1:])
        else:
            parts = iter([words[0]] if len(words) > 1 else [])
        part = self._miss(parts)
        if not finds and not part:
            return None
        return Witness((finds,) if finds else (), (part,) if part else (), bool(finds and part))

    def _not_first(self) -> str | None:
        later = [
            at
            for shortest in (4, 1)
            for at in range(1, len(self._words))
            if self._passage.is_content(at, shortest)
        ]
        return self._miss(
            _cut([self._words[at]], self._truncation)
            or (self._words[at] if self._truncation != Truncation.MASK else None)
            for at in later
        )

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
        return self._miss(
            word[: max(3, len(word) - 4)]
            if self._truncation == Truncation.NONE
            else word[: max(4, len(word) - 3)]
            for word in words
        )


def filler(shape: Shape, typed: str | None) -> str:
    """A term that suits the shape, for asking only whether the server takes it."""
    if value_of(shape, Type.RELATION) == Relation.WITHIN:
        return "1998 1999"
    if value_of(shape, Type.STRUCTURE) == Structure.YEAR:
        typed = typed or "1999"
    word = typed or NONSENSE
    if not typed and value_of(shape, Type.RELATION) in (Relation.LESS, Relation.LESS_OR_EQUAL):
        word = "0001"  # So that the server need not gather most of its index.
    elif not typed and value_of(shape, Type.RELATION) in (
        Relation.GREATER,
        Relation.GREATER_OR_EQUAL,
    ):
        word = "zzzy"
    if value_of(shape, Type.TRUNCATION) == Truncation.MASK:
        return f"{word[:-2]}#{word[-1]}"
    is_several = value_of(shape, Type.STRUCTURE) in (1, 6, Structure.FREE_TEXT)
    is_compared = _value(shape, Type.RELATION) != Relation.EQUAL
    return f"{word} {word[::-1]}" if is_several and not typed and not is_compared else word
