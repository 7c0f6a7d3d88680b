"""One of the server's own records, and the terms that it offers."""

import re
from collections.abc import Callable
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

from prober.query.bib1 import Use
from prober.query.tree import Leaf
from prober.records import text
from prober.records.mapping import Kind, Mapping, Texts, read_mapping
from prober.records.pattern import UnsupportedError, Words, indexed, patterns_for
from prober.resources import resource, table
from prober.tomlfile import Table

_OUTER_MARKS = r"(?<!\S)[^\w\s]+|[^\w\s]+(?!\S)"
_SHORTEST_CONTENT = 4
_LONGEST_FIELD = 14
_LONGEST_ARTICLE = 4


@cache
def sampling_mapping() -> Mapping:
    return read_mapping(Table.read(resource("data/sampling.toml")))


@cache
def _stop_words() -> frozenset[str]:
    return frozenset(table("probes/witnesses.toml")["stop_words"].split())


def kind_of(use: int) -> Kind:
    return sampling_mapping().access_points[use].kind


class Passage(NamedTuple):
    """The first subfield of a field."""

    words: tuple[str, ...]
    """As they are written. A token that servers split or fold in different ways is empty."""
    wholes: tuple[str, ...]
    """What a server may take for the complete field. Empty if it is not safe to search for."""

    def is_content(self, at: int, shortest: int = _SHORTEST_CONTENT) -> bool:
        word = self.words[at]
        long_enough = len(word) >= shortest or (len(word) > 1 and text.is_unspaced(word))
        return long_enough and word.lower() not in _stop_words()


class Specimen:
    def __init__(self, texts: Texts, can_send: Callable[[str], bool], is_marc: bool) -> None:
        """Outside MARC, only the broad kinds of text can be told apart."""
        self.texts = texts
        self.is_marc = is_marc
        self._can_send = can_send
        self._passages: dict[int, list[Passage]] = {}

    def passages(self, kind: int) -> list[Passage]:
        if kind not in self._passages:
            fields = self.texts.get(kind, [])[:6]
            self._passages[kind] = [self._passage(field) for field in fields if field[0].strip()]
        return self._passages[kind]

    def _passage(self, field: tuple[str, ...]) -> Passage:
        tokens = [re.sub(_OUTER_MARKS, "", token) for token in field[0][:500].split()[:40]]
        words = tuple(t if t.isalpha() and self._can_send(t) else "" for t in tokens if t)
        # Which of the later subfields a server indexes is not known, so each choice is allowed.
        choices = (rest for size in range(3) for rest in combinations(field[1:3], size))
        joined = (" ".join((field[0], *rest)) for rest in choices)
        wholes = tuple(
            dict.fromkeys(" ".join(re.sub(_OUTER_MARKS, " ", whole).split()) for whole in joined)
        )
        is_safe = all(words) and 0 < len(words) <= _LONGEST_FIELD and len(field) <= 3
        return Passage(words, wholes if is_safe and all(map(self._can_send, wholes)) else ())

    def words(self, kind: int) -> list[str]:
        """Its content words of one kind, the longest first, as those are the rarest."""
        found = (
            passage.words[at]
            for passage in self.passages(kind)
            for at in range(len(passage.words))
            if passage.is_content(at)
        )
        distinct = {text.fold(word): word for word in found}
        return sorted(distinct.values(), key=lambda word: (not word.isascii(), -len(word)))

    def terms(self, kind: int) -> tuple[str, ...]:
        """Terms, one or another of which finds the record in an index of that kind."""
        if kind_of(kind) is Kind.WORDS:
            return tuple(self.words(kind)[:1])
        values = [field[0].strip() for field in self.texts.get(kind, ())]
        if kind_of(kind) is Kind.YEAR:
            return tuple(dict.fromkeys(text.years(" ".join(values))))[:2]
        forms = []
        for value in filter(None, values[:3]):
            number = (
                re.match(r"[0-9][0-9-]+[0-9xX]\b", value) if kind in (Use.ISBN, Use.ISSN) else None
            )
            forms += [number[0], number[0].replace("-", "")] if number else [value]
        usable = (f for f in forms if f.isascii() and f.isprintable() and re.search(r"\w\w", f))
        return tuple(dict.fromkeys(usable))[:3]

    @cached_property
    def year(self) -> int | None:
        """Its year, if it has just one."""
        years = self.terms(Use.DATE_OF_PUBLICATION)
        return int(years[0]) if len(years) == 1 and 1000 < int(years[0]) < 2200 else None

    def terms_only_in(self, kind: int) -> tuple[str, ...]:
        """Terms of one kind that no other text of the record holds, even in part."""
        elsewhere = " ".join(
            " ".join(text.words(part))
            for other, fields in self.texts.items()
            for field in fields
            for part in field[other == kind :]
        )
        if kind_of(kind) is not Kind.WORDS:
            terms = self.terms(kind)
            return () if any(" ".join(text.words(t)) in elsewhere for t in terms) else terms
        # A stemming server takes words that begin alike for one.
        unique = (w for w in self.words(kind) if " ".join(text.words(w))[:5] not in elsewhere)
        return tuple(unique)[:1]

    def might_match(self, leaf: Leaf) -> bool:
        """Whether any fair reading of the leaf finds this record, in any of its fields."""
        try:
            return any(p.is_in(self._every_reading) for p in patterns_for(leaf, [Kind.WORDS]))
        except UnsupportedError:
            return True

    @cached_property
    def _every_reading(self) -> list[Words]:
        fields = indexed((f for fields in self.texts.values() for f in fields), Kind.WORDS)
        parts = [part for field in fields for part in field]
        # Zebra makes a field of each subfield, and many servers skip an initial article.
        shortened = [part[1:] for part in parts if len(part[0]) <= _LONGEST_ARTICLE and part[1:]]
        bare = [kept for part in parts if (kept := [w for w in part if w not in _stop_words()])]
        # Some let a phrase run on from one field into the next.
        run_on = [[["", *(word for part in parts for word in part), ""]]]
        return [*fields, *([part] for part in (*parts, *shortened, *bare)), *run_on]
