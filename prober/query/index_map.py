"""Which CQL indexes stand for which bib-1 access points."""

from collections.abc import Iterable
from functools import cache

from prober.query.bib1 import use_named
from prober.resources import table


class IndexMap:
    """Pairs of index name and Use value. The earlier pair wins, in either direction."""

    def __init__(self, pairs: Iterable[tuple[str, int]]) -> None:
        self.pairs = tuple(pairs)
        self._uses: dict[str, int] = {}
        self._indexes: dict[int, list[str]] = {}
        for index, use in self.pairs:
            if index.lower() not in self._uses:
                self._uses[index.lower()] = use
                self._indexes.setdefault(use, []).append(index)

    def overridden_by(self, pairs: Iterable[tuple[str, int]]) -> "IndexMap":
        return IndexMap((*pairs, *self.pairs))

    def use_for(self, index: str) -> int | None:
        """An index that is not listed is judged by the name after its prefix."""
        name = index.lower()
        if name in self._uses:
            return self._uses[name]
        base = name.rpartition(".")[2]
        listed = (self._uses.get(f"{prefix}.{base}") for prefix in ("dc", "bath", "cql"))
        usual: int | None = table("data/cql.toml")["names"].get(base)
        return usual or next(filter(None, listed), None) or use_named(base)

    def indexes_for(self, use: int) -> tuple[str, ...]:
        return tuple(self._indexes.get(use, ()))


@cache
def default_index_map() -> IndexMap:
    return IndexMap(table("data/cql.toml")["indexes"].items())
