"""A thesaurus on a Zthes server."""

from collections.abc import Iterable

from prober.profile.diagnostics import Cause
from prober.profile.translate import as_bib1
from prober.query.tree import Language, Leaf, Operator, Query, join
from prober.records.pattern import UnsupportedError
from prober.records.record import Record, Syntax
from prober.session.errors import SessionError, Trouble
from prober.session.interface import Reply, Retrieval, Session
from prober.thesaurus.mapping import as_leaves, for_sru
from prober.thesaurus.source import BY_ID, Source
from prober.thesaurus.terms import NT, Term
from prober.thesaurus.tree import Edge, Node, grow
from prober.thesaurus.zthes import read_zthes
from prober.xmltools import XmlError, parse_xml

MOST_IN_A_TREE = 5000

_PAGE = 50
_IDS_IN_A_SEARCH = 20


class Remote(Source):
    is_remote = True

    def __init__(self, name: str, session: Session) -> None:
        self.name, self.about, self._session = name, {}, session

    async def search(self, query: Query, limit: int, skip: int = 0) -> tuple[int, list[Term]]:
        is_cql = self._session.traits.language == Language.CQL
        hits = (
            _taken(await self._session.search(for_sru(query) if is_cql else as_leaves(query))).hits
            or 0
        )
        terms: list[Term] = []
        start, last = skip + 1, min(hits, skip + limit)
        syntax = None if self._session.traits.http_method else Syntax.XML
        while start <= last:
            page = Retrieval(min(_PAGE, last - start + 1), start, syntax)
            entries = _taken(await self._session.fetch(page)).records
            if not entries:
                break
            terms += (
                term for entry in entries if isinstance(entry, Record) for term in self._read(entry)
            )
            start += len(entries)
        return hits, terms

    def _read(self, record: Record) -> list[Term]:
        try:
            found = read_zthes(parse_xml(record.data))
        except XmlError:
            found = None
        if not found or not (found.terms or found.about):
            raise SessionError(Trouble.GARBLED, "not a Zthes server: its records are not Zthes XML")
        self.about = self.about or found.about
        return found.terms

    async def tree(self, head: Term, depth: int) -> Node:
        """A level at a time, by the narrower terms that each record lists."""
        known, level = {head.id: head}, [head]
        asked = {head.id}
        for _ in range(depth):
            ids = list(
                dict.fromkeys(r.id for t in level for r in t.related(NT) if r.id not in asked)
            )
            asked.update(ids)
            if len(asked) > MOST_IN_A_TREE:
                why = f"the tree has more than {MOST_IN_A_TREE:,} terms: ask for less depth"
                raise SessionError(Trouble.BUDGET, why)
            level = []
            for start in range(0, len(ids), _IDS_IN_A_SEARCH):
                level += await self._with_ids(ids[start : start + _IDS_IN_A_SEARCH])
            known |= {term.id: term for term in level}
        return grow(Node(head.id, head.name), _edges(known), depth)

    async def _with_ids(self, ids: list[str]) -> list[Term]:
        query = join(Operator.OR, (Leaf(BY_ID, id_) for id_ in ids))
        return [term for term in (await self.search(query, 2 * len(ids)))[1] if term.id in ids]


def _edges(known: dict[str, Term]) -> Iterable[Edge]:
    for term in known.values():
        edges = [
            (term.id, r.id, known[r.id].name if r.id in known else r.name, r.id in known)
            for r in term.related(NT)
        ]
        yield from sorted(edges, key=lambda edge: (not edge[3], edge[2].casefold()))


def _taken(reply: Reply) -> Reply:
    if said := reply.refusal:
        if said.cause is Cause.QUERY:
            raise UnsupportedError(as_bib1(said).code, said.detail)
        raise SessionError(Trouble.REFUSED, f"the server refused: {said}")
    return reply
