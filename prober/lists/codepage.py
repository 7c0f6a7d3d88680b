"""Tell a file's code page from its few words that are not ASCII.

General detectors want prose. A list of servers has a dozen names among its host names, so each
page is judged by how many bits its reading of those words would take to spell in its languages.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import islice

from prober.resources import table

_MARGIN = 2.5
"""By how many bits the best reading must beat every other, at the least."""
_NONSENSE = 11
"""The bits for each byte above which a reading is no language at all."""
_PROSE = 200
"""With this many bytes outside ASCII, a general detector has enough to go on."""
_CONTEXT = 50_000
_ODD, _OTHER_LANGUAGE, _KNOWN_WORD = 14, 4, 12
_PUNCTUATION = "\xa0–—‘’“”„«»…·°№，、。（）　・"
# The second byte of a wide character may be any ASCII from "@" up.
_WORD = re.compile(rb"[@-~\x80-\xff]+")


@dataclass(frozen=True)
class _Page:
    name: str
    rarity: int
    script: str
    family: str
    letters: list[str]
    words: list[str]
    common: tuple[int, int] = (0, 0)


@cache
def _pages() -> list[_Page]:
    data = table("data/codepages.toml")
    pages, families = data["pages"].items(), data["families"]
    return [_Page(name, **page, **families[page["family"]]) for name, page in pages]


def likely_code_pages(data: bytes) -> list[str]:
    """The pages that read well and differently, the best first. Just one, if it can be told."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    found = dict.fromkeys(word for word in _WORD.findall(lines) if not word.isascii())
    sample = b" ".join(word for word in islice(found, 300) if len(word) < 500)
    size = sum(byte > 127 for byte in sample)
    readings: dict[str, tuple[float, str]] = {}
    for page in _pages():
        try:
            text = sample.decode(page.name)
        except UnicodeDecodeError:
            continue
        context = lines[:_CONTEXT].decode(page.name, "replace").lower()
        known = sum(word in context for word in page.words)
        reading = page.rarity + _cost(text.split(" "), page) - _KNOWN_WORD * known, page.name
        readings[text] = min(reading, readings.get(text, reading))
    ranked = sorted((cost, name, text) for text, (cost, name) in readings.items())
    if size and ranked and ranked[0][0] <= _NONSENSE * size:
        least, _, best_text = ranked[0]
        return [name for cost, name, text in ranked if cost < least + _margin(best_text, text)]
    if size < _PROSE:
        return []
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return [best.encoding] if best and best.coherence else []


def _margin(one: str, other: str) -> float:
    """The more letters two readings differ in, the more their costs differ by chance."""
    return _MARGIN + len(set(one) ^ set(other)) / 6


def _cost(words: list[str], page: _Page) -> float:
    """A list is mostly in one language, but any word may be in another."""
    costs = [[_spelling(word, letters, page) for letters in page.letters] for word in words]
    spelling = min(
        sum(min(word[main], min(word) + _OTHER_LANGUAGE) for word in costs)
        for main in range(len(page.letters))
    )
    return spelling + sum(_shape(word, page) for word in words)


def _spelling(word: str, letters: str, page: _Page) -> float:
    def bits(character: str) -> float:
        rank = letters.find(character if character in letters else character.lower())
        if rank >= 0:
            return {
                "latin": 2 + math.log2(rank + 1),
                "own": 3.3 + rank / 7,
                "wide": 7,
            }[page.script]
        if character in _PUNCTUATION:
            return 7
        if page.script == "wide":
            code = character.encode(page.name, "replace")
            is_common = len(code) == 2 and page.common[0] <= code[0] <= page.common[1]
            return 12 if is_common else 22
        return 18 if unicodedata.category(character)[0] in "CS" else _ODD

    return sum(bits(character) for character in word if not character.isascii())


def _shape(word: str, page: _Page) -> float:
    """What no language does: capitals after small letters, or two scripts in one word."""
    cost = 0.0
    for at in range(1, len(word)):
        pair = before, after = word[at - 1], word[at]
        if before.isascii() and after.isascii():
            continue
        if before.islower() and after.isupper():
            cost += 8
        if not all(map(str.isalpha, pair)):
            is_inside = before.isalpha() and word[at + 1 : at + 2].isalpha()
            cost += 6 * (is_inside and after not in "\xa0’·" and page.script != "wide")
        elif page.script == "latin":
            cost += 4 * (not before.isascii() and not after.isascii())
        elif before.isascii() or after.isascii():
            cost += 10 if page.script == "own" else 5
    if page.script != "latin" and sum(not c.isascii() for c in word) == 1 and word.isalpha():
        cost += 3
    # Wide characters read as capitals in most pages of one byte.
    capitals = sum(c.isupper() for c in word[1:] if not c.isascii())
    return cost + (2 + capitals) * bool(capitals)
