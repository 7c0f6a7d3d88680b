"""Generate MARC 21 records in English, Russian and Chinese, from `data/demo.toml`."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, product
from random import Random
from typing import Any

from prober.records.marc import Field, MarcRecord
from prober.resources import table

_LEADER = "00000nam a2200000 a 4500"
_SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]


class _Language:
    def __init__(self, code: str, lists: dict[str, Any], random: Random, extra_words: int) -> None:
        self.code = code
        self.space = "" if code == "chi" else " "
        self._random = random
        self._lists = {k: v.split() if isinstance(v, str) else v for k, v in lists.items()}
        self._words: list[str] = self._lists["words"]
        random.shuffle(self._words)
        if code == "eng":
            made_up = map("".join, product(_SYLLABLES, repeat=3))
            self._words.extend(islice(made_up, 0, 5 * extra_words, 5))
        # As in real titles, a few words are common and most are rare.
        self._weights = list(accumulate(1 / (rank + 8) for rank in range(len(self._words))))

    def one(self, kind: str) -> str:
        return str(self._random.choice(self._lists[kind] or [""]))

    def words(self, count: int) -> list[str]:
        chosen = self._random.choices(self._words, cum_weights=self._weights, k=count)
        return list(dict.fromkeys(chosen))

    def title(self, count: int) -> str:
        words = self.words(count)
        if len(words) > 2 and self._random.random() < 0.4:
            words.insert(-1, self.one("links"))
        return self.space.join(words).capitalize()

    def name(self) -> str:
        initial = self.one("initials")
        return f"{self.one('surnames')}, {initial}." if initial else self.one("surnames")

    def named(self, first: str, kind: str) -> str:
        return f"{first}{self.space}{self.one(kind)}"


def generate(count: int, seed: int = 1, extra_words: int = 0) -> Iterator[MarcRecord]:
    """The same arguments give the same records. `extra_words` adds that many made-up words."""
    random, data = Random(seed), table("data/demo.toml")
    languages = {
        code: _Language(code, lists, random, extra_words)
        for code, lists in data["languages"].items()
    }
    shares = [lists["share"] for lists in data["languages"].values()]
    known = [(k["language"], k["author"], title) for k in data["known"] for title in k["titles"]]
    for number in range(1, count + 1):
        if count - number < len(known):
            code, author, title = known[count - number]
            yield _record(number, languages[code], author, title, random)
        else:
            language = random.choices(list(languages.values()), shares)[0]
            title = language.title(random.randint(2, 5))
            yield _record(number, language, language.name(), title, random)


def _isbn(number: int) -> str:
    digits = f"9798{number * 7919 % 10**8:08}"
    return digits + str(-sum(int(d) * (3 if i % 2 else 1) for i, d in enumerate(digits)) % 10)


def _record(
    number: int, language: _Language, author: str, title: str, random: Random
) -> MarcRecord:
    year = str(random.randint(1950, 2024))
    fields = [
        Field("001", "", (("", f"demo{number:06}"),)),
        Field("008", "", (("", f"250101s{year}{'xx':>6}{language.code:>21} d"),)),
    ]

    def add(chance: float, tag: str, codes: str, texts: Sequence[str]) -> None:
        if random.random() < chance:
            indicators = {"100": "1 ", "245": "10", "650": " 4", "700": "1 "}.get(tag, "  ")
            fields.append(Field(tag, indicators, tuple(zip(codes, texts, strict=False))))

    add(0.9, "020", "a", [_isbn(number)])
    add(0.1, "022", "a", [f"{random.randint(1000, 9999)}-{random.randint(1000, 9999)}"])
    add(0.5, "080", "a", [f"{random.randint(1, 999):03}.{random.randint(1, 9)}"])
    add(0.5, "082", "a", [f"{random.randint(1, 999):03}.{random.randint(1, 99)}"])
    add(1, "100", "a", [author])
    add(0.1, "240", "a", [language.title(2)])
    add(1, "245", "ab" if random.random() < 0.2 else "a", [title, language.title(2).lower()])
    publisher = language.named(language.one("publishers"), "publisher_suffix")
    add(1, "260", "abc", [language.one("places"), publisher, year])
    add(0.3, "490", "a", [language.named(language.title(1), "series")])
    add(0.3, "500", "a", [language.one("notes")])
    add(0.2, "520", "a", [language.title(9)])
    add(0.1, "600", "a", [language.name()])
    add(1, "650", "a", [language.named(language.one("subjects"), "subdivisions")])
    add(0.5, "650", "ax", [language.one("subjects"), language.one("subdivisions")])
    add(0.3, "700", "a", [language.name()])
    add(0.2, "710", "a", [language.named(language.one("places"), "bodies")])
    return MarcRecord(_LEADER, tuple(fields))
