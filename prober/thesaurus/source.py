"""What a loaded thesaurus and a remote one have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from prober.errors import CacheError, ProberError, QueryError
from prober.profile.diagnostics import Diagnostic
from prober.query.tree import Attribute, Leaf, Query
from prober.records.pattern import UnsupportedError
from prober.thesaurus.mapping import UTIL, XD1, ZTHES
from prober.thesaurus.terms import BT, USE, Term
from prober.thesaurus.tree import Node

_MOST_ANCESTORS = 100
_MOST_NAMESAKES = 20

BY_ID = (Attribute(1, 4, UTIL),)
_BY_NAME, _BY_QUALIFIER = (Attribute(1, 1, XD1),), (Attribute(1, 1, ZTHES),)


def refused(error: UnsupportedError) -> QueryError:
    return QueryError(str(Diagnostic(error.code, error.detail)))


class Source(ABC):
    name: str
    about: dict[str, str]
    is_remote = False
    scheme: str | None = None
    """For a classification, which one it is."""

    @abstractmethod
    async def search(self, query: Query, limit: int, skip: int = 0) -> tuple[int, list[Term]]:
        """How many terms it finds, and some of them. Raises `UnsupportedError`."""

    @abstractmethod
    async def tree(self, head: Term, depth: int) -> Node: ...

    def words(self, term_id: str) -> Sequence[str]:
        """The characteristic words that were learnt for a term."""
        return ()

    async def by_id(self, id_: str) -> Term | None:
        found = (await self.search(Leaf(BY_ID, id_), _MOST_NAMESAKES))[1]
        return next((term for term in found if term.id == id_), None)

    async def term(self, text: str) -> Term:
        """By its id, or else its name or its code."""
        if found := await self.by_id(text):
            return found
        for shape, field in ((_BY_NAME, "name"), (_BY_QUALIFIER, "qualifier"), (BY_ID, "id")):
            try:
                terms = (await self.search(Leaf(shape, text), _MOST_NAMESAKES))[1]
            except UnsupportedError:
                continue
            terms = [t for t in terms if getattr(t, field).casefold() == text.casefold()] or terms
            terms = [term for term in terms if not any(term.related(USE))] or terms
            if len(terms) > 1:
                listed = ", ".join(" ".join(filter(None, (t.id, t.language))) for t in terms)
                raise ProberError(
                    f"several terms are named {text!r}; give one of these ids: {listed}"
                )
            if terms:
                return terms[0]
        raise CacheError(f"{self.name} has no term with the id, name or code {text!r}")

    async def ancestors(self, term: Term) -> list[Term]:
        """Each once, the nearest first."""
        found, seen = [term], {term.id}
        for each in found:
            for relation in each.related(BT):
                if relation.id not in seen and len(seen) <= _MOST_ANCESTORS:
                    seen.add(relation.id)
                    found += filter(None, [await self.by_id(relation.id)])
        return found[1:]
