"""Classification schemes, and the access points that search their codes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from prober.errors import ProberError
from prober.records.text import words
from prober.resources import resource
from prober.thesaurus.terms import Term
from prober.tomlfile import Table


@dataclass(frozen=True)
class Scheme:
    key: str
    use: int | None
    names: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()
    """As in `084$a`."""


class Schemes:
    def __init__(self, path: Path | None = None) -> None:
        """The user's file adds to ours, and its entries come first."""
        files = [Table.read(each) for each in (path, resource("data/schemes.toml")) if each]
        self._schemes = [_scheme(file.table(key), key) for file in files for key in file.values]

    def named(self, name: str | None) -> Scheme | None:
        wanted = words(name or "")
        found = (s for s in self._schemes if wanted in map(words, (s.key, *s.names)))
        return next((self._first(scheme) for scheme in found), None)

    def known(self, name: str) -> Scheme:
        if found := self.named(name):
            return found
        keys = ", ".join(dict.fromkeys(scheme.key for scheme in self._schemes))
        raise ProberError(f"no scheme is named {name!r}; there are {keys}, and --schemes adds more")

    def guessed(self, name: str, title: str) -> Scheme | None:
        """From what a thesaurus is called."""
        said = f" {' '.join(words(title))} "
        titled = (
            s for s in self._schemes if any(f" {' '.join(words(n))} " in said for n in _long(s))
        )
        return self.named(name) or next(map(self._first, titled), None)

    def _first(self, scheme: Scheme) -> Scheme:
        return next(other for other in self._schemes if other.key == scheme.key)


def _long(scheme: Scheme) -> Iterable[str]:
    """A title may hold the word "local" and be no classification."""
    return (*scheme.names, *[scheme.key] * bool(scheme.names))


def _scheme(entry: Table, key: str) -> Scheme:
    entry.allow(["use", "names", "fields"])
    fields = entry.items("fields", str)
    if not all(re.fullmatch(r"[0-9]{3}\$[a-z0-9]", field) for field in fields):
        raise entry.error("fields", "write a field as in 084$a")
    return Scheme(
        key.lower(),
        entry.get("use", int, 0) or None,
        tuple(entry.items("names", str)),
        tuple(fields),
    )


def code_of(term: Term) -> str:
    return term.qualifier or term.id
