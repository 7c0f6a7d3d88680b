"""First contact: read Explain, and find one search that the server takes."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from prober.probing.asker import PAUSES, Answer
from prober.probing.plan import NONSENSE, access_points, plan_for
from prober.profile.claims import IMPORTED, Explain
from prober.profile.diagnostics import UNSUPPORTED_QUERY_TYPE, Cause, Diagnostic
from prober.profile.evidence import Operation
from prober.profile.suite import Suite
from prober.query.tree import Language, Leaf, Shape, shape_of
from prober.session.errors import SessionError, Trouble
from prober.session.interface import Reply, Session

_UNSUPPORTED_USE = 114
_FIRST_TRIES = 6


@dataclass(frozen=True)
class Contact:
    explain: Explain | None
    known_good: Leaf
    answer: Answer
    base: Shape
    """What every leaf needs besides its access point: on most servers, nothing."""


async def make_contact(
    session: Session, explain: Explain | None, suites: Sequence[Suite] = ()
) -> Contact:
    """Raises `SessionError` if no search can be made to work."""
    session.log.purpose = "first contact"
    found = await _first_search(session, explain, suites)
    if isinstance(found, Diagnostic) and session.traits.language == Language.CQL:
        # The Czech national library refuses CQL, and takes PQF in x-pquery.
        session.traits = replace(session.traits, language=Language.PQF)
        retried = await _first_search(session, explain, suites)
        found = retried if isinstance(retried, Contact) else found
    if isinstance(found, Diagnostic):
        raise SessionError(Trouble.REFUSED, f"the server refuses every search: {found}")
    return found


async def read_explain(session: Session, earlier: Explain | None) -> Explain | None:
    """The earlier claims stand if the server was too troubled to give them all again."""
    log = session.log
    log.purpose, start = "Explain", len(log.observations)
    found = await _explain(session)
    if not earlier or (found and len(found.indexes) >= len(earlier.indexes)):
        return found
    if earlier.source == IMPORTED:
        return found if found and found.indexes else earlier
    asked = log.observations[start:]
    is_troubled = any(o.error or (o.diagnostic and o.diagnostic.may_be_load) for o in asked)
    return earlier if is_troubled else found


async def _explain(session: Session, is_last_try: bool = False) -> Explain | None:
    try:
        return await session.explain()
    except SessionError as error:
        if error.trouble in (Trouble.UNREACHABLE, Trouble.TLS, Trouble.LOGIN):
            raise
        if error.trouble is Trouble.BUSY:
            return await _explain(session, True) if error.retry_after and not is_last_try else None
        # Most servers have no Explain, and some choke on being asked. But where the session
        # never began, a search would fail in the same way.
        if session.log.observations[-1].operation is Operation.INIT:
            raise
        return None


async def _first_search(
    session: Session, explain: Explain | None, suites: Sequence[Suite]
) -> Contact | Diagnostic:
    language = Language(session.traits.language or Language.PQF)
    refusals: list[Diagnostic] = []
    # A thesaurus may have no bib-1 access point at all.
    own = [(leaf.attributes, ()) for suite in suites for _, leaf in suite.witnessed(language)][:2]
    for use, base in chain(own, _candidates(language, explain, refusals)):
        leaf = Leaf(shape_of((*use, *base)), NONSENSE)
        reply = await _patiently(session, leaf)
        refusal = reply.refusal
        if refusal is None:
            return Contact(explain, leaf, Answer((session.log.count,), reply.hits), base)
        if refusal.cause is Cause.ACCESS:
            raise SessionError(Trouble.LOGIN, f"login failed or is required: {refusal}")
        if refusal.cause is Cause.DATABASE:
            raise SessionError(Trouble.DATABASE, f"wrong database: {refusal}")
        if refusal.cause is Cause.LOAD:
            raise SessionError(Trouble.BUSY, f"the server is busy: {refusal}")
        refusals.append(refusal)
        if language is Language.CQL and refusal.code == UNSUPPORTED_QUERY_TYPE:
            break
    return refusals[0]


def _candidates(
    language: Language, explain: Explain | None, refusals: list[Diagnostic]
) -> Iterator[tuple[Shape, Shape]]:
    uses = [(use,) for use in access_points(language, explain)]
    for base in plan_for(language).bases:
        for use in uses[: _FIRST_TRIES if not base else 3]:
            yield use, base
    for use in uses[_FIRST_TRIES:]:
        # It is worth going on only while the server says that the access point is the trouble.
        if language is Language.PQF and refusals[-1].code != _UNSUPPORTED_USE:
            return
        if language is Language.CQL and refusals[-1].cause is not Cause.QUERY:
            return
        yield use, ()


async def _patiently(session: Session, leaf: Leaf) -> Reply:
    for pause in PAUSES[:2]:
        try:
            reply = await session.search(leaf)
            if not reply.refusal or reply.refusal.cause is not Cause.LOAD:
                return reply
        except SessionError as error:
            if error.trouble not in (Trouble.BUSY, Trouble.HUNG_UP):
                raise
        await asyncio.sleep(pause)
    return await session.search(leaf)
