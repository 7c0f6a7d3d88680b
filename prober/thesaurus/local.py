"""A thesaurus in the cache."""

import asyncio
import difflib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from prober.errors import CacheError
from prober.query.tree import Leaf, Query
from prober.store.cache import Cache
from prober.store.store import Store
from prober.thesaurus.mapping import as_leaves, understood
from prober.thesaurus.source import Source
from prober.thesaurus.sql import select
from prober.thesaurus.terms import Term, key_of
from prober.thesaurus.tree import Node, grow

# UNION keeps each term once for each depth, so neither a cycle nor a lattice can make it grow.
_TREE = """
WITH RECURSIVE below (id, depth) AS (
    SELECT id, 0 FROM thesaurus_terms
    WHERE thesaurus = :thesaurus AND identifier = :key AND term_id = :head
    UNION
    SELECT other, depth + 1 FROM below JOIN thesaurus_relations ON term = below.id AND type = 'NT'
    WHERE other AND depth < :depth
)
SELECT parent.term_id, coalesce(child.term_id, missing_id), coalesce(child.label, missing_name),
    child.id IS NOT NULL
FROM (SELECT id, min(depth) AS depth FROM below GROUP BY id) AS found
JOIN thesaurus_terms AS parent ON parent.id = found.id
JOIN thesaurus_relations AS r ON r.term = found.id AND r.type = 'NT'
    AND (found.depth < :depth OR r.place = (
        SELECT min(place) FROM thesaurus_relations WHERE term = found.id AND type = 'NT'))
LEFT JOIN thesaurus_terms AS child ON child.id = r.other
ORDER BY child.id IS NULL, child.id
"""


def thesauri(cache: Cache) -> list[dict[str, Any]]:
    rows = cache.sql.rows(
        "SELECT name, about, scheme, loaded_at, last_row - first_row + 1 AS terms"
        " FROM thesauri ORDER BY name"
    )
    return [row | {"title": row.pop("about").get("title", "")} for row in rows]


class Local(Source):
    def __init__(self, cache: Cache, name: str) -> None:
        rows = cache.sql.rows("SELECT * FROM thesauri WHERE name = ?", name)
        if not rows:
            close = difflib.get_close_matches(name, [row["name"] for row in thesauri(cache)], n=1)
            hint = f"did you mean {close[0]}?" if close else "load one with `prober thesaurus load`"
            raise CacheError(f"no thesaurus is named {name[:200]!r}; {hint}")
        self.name, self.about, self.scheme = name, rows[0]["about"], rows[0]["scheme"]
        self._id, self._sql = rows[0]["id"], cache.sql
        cache.sql.define("regexp", lambda pattern, text: re.search(pattern, text) is not None)

    def statement(self, query: Query) -> tuple[str, dict[str, object]]:
        """The SQL that finds the terms, and its parameters."""
        selection = select(as_leaves(query))
        spans = self._sql.tuples("SELECT first_row, last_row FROM thesauri WHERE id = ?", self._id)
        first, last = spans[0] if spans else (0, 0)
        scope = {"thesaurus": self._id, "first": first, "last": last}
        return selection.sql, {**scope, **selection.parameters}

    def find(self, query: Query, limit: int, skip: int = 0) -> tuple[int, list[Term]]:
        # A new load moves the rows, so their span is read in the same transaction.
        with self._sql.transaction():
            sql, parameters = self.statement(query)
            ids = sorted({id_ for (id_,) in self._sql.named(sql, parameters)})
            records = self._sql.tuples(
                "SELECT record FROM thesaurus_terms"
                " WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id",
                ids[skip : skip + limit],
            )
        return len(ids), [Term.from_row(json.loads(record)) for (record,) in records]

    async def search(self, query: Query, limit: int, skip: int = 0) -> tuple[int, list[Term]]:
        return await asyncio.to_thread(self.find, query, limit, skip)

    def tree_of(self, head: Term, depth: int) -> Node:
        given = {"thesaurus": self._id, "key": key_of(head.id), "head": head.id, "depth": depth}
        return grow(Node(head.id, head.name), self._sql.named(_TREE, given), depth)

    async def tree(self, head: Term, depth: int) -> Node:
        return await asyncio.to_thread(self.tree_of, head, depth)

    def names_from(self, start: str, before: int, count: int) -> tuple[list[Any], int]:
        """Names with their numbers of terms, in order; and how many come before `start`."""
        listed = "SELECT min(label), count(*) FROM thesaurus_terms WHERE thesaurus = ? AND name"
        earlier = self._sql.tuples(
            f"{listed} < ? GROUP BY name ORDER BY name DESC LIMIT ?",
            self._id,
            key_of(start),
            max(before, 0),
        )
        later = f"{listed} >= ? GROUP BY name ORDER BY name LIMIT ?"
        return earlier[::-1] + self._sql.tuples(
            later, self._id, key_of(start), count - len(earlier)
        ), len(earlier)

    def terms(self) -> Iterator[Term]:
        query = "SELECT record FROM thesaurus_terms WHERE thesaurus = ? ORDER BY id"
        return (
            Term.from_row(json.loads(record)) for (record,) in self._sql.tuples(query, self._id)
        )

    def words(self, term_id: str) -> Sequence[str]:
        query = "SELECT words FROM thesaurus_words WHERE thesaurus = ? AND term_id = ?"
        return str(self._sql.value(query, self._id, term_id) or "").split()

    def save_words(self, store: Store, learnt: Mapping[str, Sequence[str]]) -> None:
        with store.writing():
            for term_id, words in learnt.items():
                store.sql.execute(
                    "REPLACE INTO thesaurus_words VALUES (?,?,?)",
                    self._id,
                    term_id,
                    " ".join(words),
                )


def asks_for_the_whole(query: Query) -> bool:
    """Whether it is the search for the record that describes the thesaurus itself."""
    leaf = as_leaves(query)
    return (
        isinstance(leaf, Leaf)
        and understood(leaf)[0].match == "admin"
        and key_of(leaf.term) == "whole"
    )
