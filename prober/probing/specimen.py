"""One of the server's own records, and the terms that it offers."""

import re
from collections.abc import Callable
from functools import cache, cached_property, lru_cache, wraps
from itertools import combinations
from typing import Any, NamedTuple, TypeVar, cast

from prober.query.bib1 import Use
from prober.query.tree import Leaf
from prober.records import text
from prober.records.mapping import Kind, Mapping, Texts, read_mapping
from prober.records.pattern import Concordance, UnsupportedError, indexed, patterns_for
from prober.resources import resource, table
from prober.tomlfile import Table

F = TypeVar("F", bound=Callable[..., object])

_OUTER_MARKS = re.compile(r"(?<!\S)[^\w\s]+|[^\w\s]+(?!\S)")
_SHORTEST_CONTENT = 4
_PLAINLY = {
    Kind.WORDS: re.compile(r"(?<!\S)[A-Za-z]{5,}[,.]?(?!\S)"),
    Kind.NUMBER: re.compile(r"^[ -~]*\w\w[ -~]*$", re.A),
    Kind.YEAR: re.compile(r"(?<![0-9])[12][0-9]{3}(?![0-9])"),
}
_LONGEST_FIELD = 14
_LONGEST_ARTICLE = 4


@cache
def sampling_mapping() -> Mapping:
    return read_mapping(Table.read(resource("data/sampling.toml")))


@cache
def stop_words() -> frozenset[str]:
    return frozenset(table("probes/witnesses.toml")["stop_words"].split())


@cache
def kind_of(use: int) -> Kind:
    return sampling_mapping().access_points[use].kind


class Passage(NamedTuple):
    """The first subfield of a field."""

    words: tuple[str, ...]
    """As they are written. A token that servers split or fold in different ways is empty."""
    field: tuple[str, ...]
    """Every subfield. Empty if the complete field is not safe to search for."""
    weights: tuple[int, ...]
    """For each word, its length as content. See `_weight`."""

    def wholes(self) -> tuple[str, ...]:
        """What a server may take for the complete field: it may index any later subfield."""
        first, later = self.field[0], self.field[1:]
        joined = (" ".join((first, *rest)) for n in range(3) for rest in combinations(later, n))
        return tuple(dict.fromkeys(" ".join(_OUTER_MARKS.sub(" ", j).split()) for j in joined))

    def is_content(self, at: int, shortest: int = _SHORTEST_CONTENT) -> bool:
        return self.weights[at] >= shortest


@lru_cache(maxsize=2**14)
def _weight(word: str) -> int:
    """A stop word is no content, and two Chinese characters are as much as a long word."""
    if word.lower() in stop_words():
        return 0
    return max(len(word), _SHORTEST_CONTENT * (len(word) > 1 and text.is_unspaced(word)))


@lru_cache(maxsize=2**14)
def _word_in(token: str) -> str | None:
    """None for bare punctuation."""
    bare = token if token.isalpha() else _OUTER_MARKS.sub("", token)
    return bare * bare.isalpha() if bare else None


def remembered(work: F) -> F:
    """For a function of a specimen: its results are kept for as long as the specimen is."""

    @wraps(work)
    def recall(specimen: "Specimen", *arguments: object) -> object:
        key = work, arguments
        found = specimen.memory.get(key, key)
        if found is key:
            found = specimen.memory[key] = work(specimen, *arguments)
        return found

    return cast(F, recall)


class Specimen:
    def __init__(self, texts: Texts, can_send: Callable[[str], bool], is_marc: bool) -> None:
        """Outside MARC, only the broad kinds of text can be told apart."""
        self.texts = texts
        self.is_marc = is_marc
        self._can_send = can_send
        self.memory: dict[object, Any] = {}
        """For `remembered`."""

    @remembered
    def passages(self, kind: int) -> list[Passage]:
        return [self._passage(field) for field in self.texts.get(kind, [])[:6] if field[0].strip()]

    def _passage(self, field: tuple[str, ...]) -> Passage:
        words = [word for word in map(_word_in, field[0][:500].split()[:40]) if word is not None]
        is_sendable = all(map(str.isascii, field)) or all(map(self._can_send, field))
        if not is_sendable:
            words = [word * self._can_send(word) for word in words]
        is_safe = (
            is_sendable and all(words) and 0 < len(words) <= _LONGEST_FIELD and len(field) <= 3
        )
        return Passage(tuple(words), field if is_safe else (), tuple(map(_weight, words)))

    @remembered
    def outline(self, kind: int) -> object:
        """Specimens that share it mostly allow the same experiments."""
        return frozenset(
            (bool(passage.field), *map(_SHORTEST_CONTENT.__le__, passage.weights[:3]))
            for passage in self.passages(kind)
        )

    @remembered
    def words(self, kind: int) -> list[str]:
        """Its content words of one kind, the longest first, as those are the rarest."""
        distinct = {
            text.fold(word): word
            for passage in self.passages(kind)
            for word, weight in zip(passage.words, passage.weights, strict=False)
            if weight >= _SHORTEST_CONTENT
        }
        return sorted(distinct.values(), key=lambda word: (not word.isascii(), -len(word)))

    @remembered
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

    def has_terms(self, kind: int) -> bool:
        """As `terms` would say, but for most texts at a glance."""
        return bool(
            _PLAINLY[kind_of(kind)].search(self.texts[kind][0][0], 0, 80) or self.terms(kind)
        )

    @cached_property
    def year(self) -> int | None:
        """Its year, if it has just one."""
        years = self.terms(Use.DATE_OF_PUBLICATION)
        return int(years[0]) if len(years) == 1 and 1000 < int(years[0]) < 2200 else None

    @remembered
    def terms_only_in(self, kind: int) -> tuple[str, ...]:
        """Terms of one kind that no other text of the record holds, even in part."""
        if kind not in self.texts:
            return ()
        elsewhere = " ".join(
            part
            for other, fields in self._folded.items()
            for f in fields
            for part in f[other == kind :]
        )
        if kind_of(kind) is not Kind.WORDS:
            terms = self.terms(kind)
            return () if any(" ".join(text.words(t)) in elsewhere for t in terms) else terms
        # A stemming server takes words that begin alike for one.
        unique = (w for w in self.words(kind) if " ".join(text.words(w))[:5] not in elsewhere)
        return tuple(unique)[:1]

    @cached_property
    def _folded(self) -> dict[int, list[list[str]]]:
        return {
            kind: [[" ".join(text.words(part)) for part in field] for field in fields]
            for kind, fields in self.texts.items()
        }

    def might_match(self, leaf: Leaf) -> bool:
        """Whether any fair reading of the leaf finds this record, in any of its fields."""
        try:
            return any(map(self._every_reading.has, patterns_for(leaf, [Kind.WORDS])))
        except UnsupportedError:
            return True

    @cached_property
    def _every_reading(self) -> Concordance:
        fields = indexed((f for fields in self.texts.values() for f in fields), Kind.WORDS)
        parts = [part for field in fields for part in field]
        # Zebra makes a field of each subfield, and many servers skip an initial article.
        shortened = [part[1:] for part in parts if len(part[0]) <= _LONGEST_ARTICLE and part[1:]]
        bare = [kept for part in parts if (kept := [w for w in part if w not in stop_words()])]
        # Some let a phrase run on from one field into the next.
        run_on = [[["", *(word for part in parts for word in part), ""]]]
        alone = dict.fromkeys(map(tuple, (*parts, *shortened, *bare)))
        return Concordance(
            [*(f for f in fields if len(f) > 1), *([part] for part in alone), *run_on]
        )
