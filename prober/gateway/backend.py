"""One client's connection to the gateway."""

from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from functools import lru_cache

from prober.errors import ProberError, QueryError
from prober.fleet.connect import Connector
from prober.gateway import formats
from prober.gateway.claims import gateway_explain
from prober.gateway.refusals import for_trouble, passed_on, unanswerable
from prober.profile.claims import Explain
from prober.profile.diagnostics import Diagnostic
from prober.profile.evidence import Verdict
from prober.profile.traits import Traits
from prober.query.builder import check_limits
from prober.query.tree import Clause, Leaf, Operand, Query, ResultSet, map_operands, operands_of
from prober.records.record import Record
from prober.records.text import fold
from prober.rewrite.result import Fidelity, Mode
from prober.search.roster import Member, NotOfferedError, Roster
from prober.search.sending import Sending
from prober.serving.backend import Backend, Caller, Hits, RefusalError, ScanResult
from prober.session.errors import SessionError
from prober.session.interface import Retrieval, Session
from prober.target import Protocol

_NO_SUCH_DATABASE, _OTHER_DATABASES_SET, _TOO_LARGE, _NO_SUCH_SYNTAX = 235, 23, 6, 239


@dataclass(frozen=True)
class _Set:
    """A result set is its query. The target's own set goes with a connection that others share."""

    name: str
    asked: Query
    sent: Query
    traits: Traits


class Gateway(Backend):
    name = "prober gateway"
    takes_cql = True

    def __init__(
        self, roster: Roster, pool: Connector, mode: Mode, on_search: Callable[[str], None]
    ) -> None:
        """`on_search` is told each search's fidelity, or `failed`."""
        self._roster, self._pool, self._mode, self._on_search = roster, pool, mode, on_search
        self._is_sru = False

    def greet(self, caller: Caller) -> None:
        self._is_sru = caller.is_http

    def _member(self, database: str) -> Member:
        try:
            return self._roster.member(database)
        except NotOfferedError:
            # Clients change a name's case, and many cannot send a space in one.
            alike = [name for name in self.databases() if _loosely(name) == _loosely(database)]
            if len(alike) != 1:
                raise RefusalError(_NO_SUCH_DATABASE, database) from None
            return self._roster.member(alike[0])

    @asynccontextmanager
    async def _session(self, member: Member, traits: Traits) -> AsyncIterator[Session]:
        try:
            async with self._pool.session(member.target, traits=traits) as session:
                yield session
        except SessionError as error:
            raise for_trouble(error) from None
        except ProberError as error:
            raise RefusalError(125 if isinstance(error, QueryError) else 109, error) from None

    async def search(self, database: str, query: Query, sets: Mapping[str, Hits]) -> Hits:
        member, outcome = self._member(database), "failed"
        try:
            query = _without_sets(query, sets, member.target.name)
            sending = Sending(member.rewriter, query, self._mode)
        except QueryError as error:
            raise RefusalError(_TOO_LARGE if "limit" in str(error) else 3, error) from None
        try:
            count = await self._count(member, sending) if sending.rewrite.tree else None
            rewrite = sending.rewrite
            outcome = rewrite.fidelity
        finally:
            self._on_search(outcome)
        if count is None or rewrite.tree is None:
            raise unanswerable(sending.profile, query, "; ".join(rewrite.steps))
        found = _Set(member.target.name, query, rewrite.tree, sending.profile.session_traits)
        notes = [("fidelity", rewrite.fidelity), ("sent", rewrite.query or "")]
        return Hits(count, found, (*notes, *(("step", step) for step in rewrite.steps)))

    async def _count(self, member: Member, sending: Sending) -> int | None:
        try:
            async with self._session(member, sending.profile.session_traits) as session:
                seen = session.log.observations
                return await sending.hits(session)
        finally:
            if sending.lessons:
                await self._roster.learn(
                    member.target, sending.profile.language, sending.lessons, seen
                )

    async def fetch(self, hits: Hits, retrieval: Retrieval) -> Sequence[Record | Diagnostic]:
        found = hits.handle
        assert isinstance(found, _Set)
        member, traits = self._member(found.name), found.traits
        if traits.present_is_limited and traits.largest_present:
            retrieval = replace(retrieval, count=min(retrieval.count, traits.largest_present))
        to_sru, refusal = member.target.address.protocol is Protocol.SRU, None
        async with self._session(member, traits) as session:
            session.recall(found.sent)
            for route in formats.routes(retrieval, traits, self._is_sru, to_sru):
                reply = await session.fetch(route.ask)
                entries = reply.records[: retrieval.count]
                if route.make:
                    entries = tuple(
                        formats.converted(e, route.make, traits.record_encoding)
                        if isinstance(e, Record)
                        else e
                        for e in entries
                    )
                if any(isinstance(entry, Record) for entry in entries):
                    return entries
                said = reply.refusal or next(iter(entries), Diagnostic(14, "the target sent none"))
                refusal = refusal or said
        if isinstance(refusal, Diagnostic):
            raise passed_on(refusal)
        raise RefusalError(_NO_SUCH_SYNTAX, retrieval.syntax)

    async def scan(self, database: str, start: Leaf, before: int, count: int) -> ScanResult:
        member = self._member(database)
        sending, profile = Sending(member.rewriter, start, Mode.WIDEN), member.profile
        leaf, exact = profile.native(start), sending.rewrite.fidelity is Fidelity.EXACT
        if exact and isinstance(sending.rewrite.tree, Leaf):
            leaf = sending.rewrite.tree
        elif profile.check_leaf(leaf).verdict is Verdict.IGNORED:
            # Another index's terms would pass for this one's.
            raise unanswerable(profile, start, profile.check_leaf(leaf).reason)
        async with self._session(member, sending.profile.session_traits) as session:
            reply = await session.scan(leaf, count, before + 1)
        if reply.refusal:
            raise passed_on(reply.refusal)
        terms = reply.terms[:count]
        return ScanResult(terms, min(before, sum(fold(t.term) < fold(start.term) for t in terms)))

    def databases(self) -> Sequence[str]:
        return [target.name for target in self._roster.targets()]

    def default_database(self) -> str:
        return ""

    def explain(self, database: str) -> Explain:
        return _explain(self._member(database))


_explain = lru_cache(maxsize=64)(gateway_explain)


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, fold(name)))


def _without_sets(query: Query, sets: Mapping[str, Hits], name: str) -> Query:
    def resolved(operand: Operand) -> Query:
        if not isinstance(operand, ResultSet):
            return operand
        found = sets[operand.name].handle
        if not isinstance(found, _Set) or found.name != name:
            raise RefusalError(_OTHER_DATABASES_SET, operand.name)
        return found.asked

    for operand in operands_of(query):
        # The target's sets are on a connection that other clients use too.
        if isinstance(operand, Clause) and (operand.index or "").lower().endswith("resultsetid"):
            raise RefusalError(30, operand.term)
    if not any(isinstance(operand, ResultSet) for operand in operands_of(query)):
        return query
    whole = map_operands(query, resolved)
    check_limits(whole)
    return whole
