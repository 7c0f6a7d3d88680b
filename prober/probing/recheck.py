"""The cheap nightly check of a known target: run its stored experiments again.

A recheck changes no verdict. It either confirms the evidence, or gives the reason for an audit.
"""

import asyncio
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from prober.clock import now
from prober.errors import QueryError
from prober.probing import asker, features
from prober.probing.asker import Answer
from prober.probing.contact import Contact, read_explain
from prober.probing.plan import NONSENSE
from prober.probing.priorities import priorities
from prober.probing.replay import Replay, packed, packs, replays_of
from prober.probing.study import Study
from prober.profile.changes import claims_changes, feature_changes, software_changes
from prober.profile.diagnostics import Cause
from prober.profile.evidence import Observation, Operation
from prober.profile.profile import Profile
from prober.profile.summary import main_access_points, plain_shapes
from prober.profile.traits import Feature, Traits
from prober.query import parse_query
from prober.query.tree import Leaf, Query, size_of
from prober.session.errors import BudgetSpentError, LoginError, SessionError, Trouble
from prober.session.interface import Retrieval, Session
from prober.target import Probe

MOST_REQUESTS = 29
"""With the Close that ends the session, 30."""

_MOST_FOR_PRIORITIES = 12
_LEAST_FOR_THE_REST = 6
_NIGHTS_BETWEEN_FEATURES = 3
_MOST_TIMEOUTS = 2
_REACH = 12
_NOT_THE_QUERY = (Trouble.UNREACHABLE, Trouble.TLS, Trouble.BUSY)


@dataclass(frozen=True)
class Known:
    """What the cache holds of a target."""

    profile: Profile
    observations: Sequence[Observation]
    """Those that the profile rests on, the longest unconfirmed first."""
    nights: int
    """How many rechecks it has had."""


@dataclass
class Recheck:
    profile: Profile
    confirmed: list[int] = field(default_factory=list)
    surprise: str | None = None
    contradicted: tuple[int, ...] = ()


class _SurpriseError(Exception):
    """The server is not as its profile says."""


def traits_for_recheck(profile: Profile) -> Traits:
    """How to talk to it is known. What it calls itself is to be heard again."""
    return replace(profile.session_traits, implementation=None, implementation_version=None)


async def recheck(
    session: Session, known: Known, skips: Sequence[Probe] = (), budget: int | None = None
) -> Recheck:
    """Raises `SessionError` if the server is down."""
    run = _Run(session, known, skips, min(budget or MOST_REQUESTS, MOST_REQUESTS))
    try:
        await run.all()
    except _SurpriseError as surprise:
        run.result.surprise = str(surprise)
    return run.result


class _Run:
    def __init__(self, session: Session, known: Known, skips: Sequence[Probe], budget: int) -> None:
        self.result = Recheck(known.profile)
        self._session, self._known, self._skips, self._budget = session, known, skips, budget
        self._profile = known.profile
        self._replays = replays_of(known.profile, known.observations, skips)
        taken = (replay for replay in self._replays if replay.seen.hits is not None)
        longest = max(taken, key=lambda replay: len(replay.seen.request), default=None)
        self._most_leaves = size_of(longest.query) if longest and longest.query else 1
        self._timeouts = 0
        self._has_fetched = not known.profile.traits.record_syntaxes

    async def all(self) -> None:
        log, first = self._session.log, list(priorities(self._profile, self._replays))
        if not first:
            raise _SurpriseError("there is no evidence to check")
        log.budget = self._budget
        with suppress(BudgetSpentError):
            await self._replay(first, len(first), _MOST_FOR_PRIORITIES)
        if not self.result.confirmed:
            raise SessionError(Trouble.BUDGET, "the budget ran out before any search worked")
        self._expect_none(software_changes(self._profile.traits, self._session.traits))
        log.budget = self._budget - _LEAST_FOR_THE_REST
        with suppress(BudgetSpentError):
            await self._explain()
        log.budget = self._budget
        with suppress(BudgetSpentError):
            await self._feature()
            done = set(self.result.confirmed)
            await self._replay((r for r in self._replays if r.seen.id not in done), _REACH)
        self.result.profile = replace(self.result.profile, audited_at=now())

    def _expect_none(self, changes: Iterable[object]) -> None:
        for change in changes:
            raise _SurpriseError(str(change))

    async def _replay(self, replays: Iterable[Replay], reach: int, most: int | None = None) -> None:
        for pack in packs(replays, self._most_leaves, reach):
            if most and self._session.log.count >= most:
                return
            # Witnesses that each find a different duplicate of their record fail only together.
            if len(pack) > 1 and await self._holds(pack):
                continue
            for replay in pack:
                if not await self._holds([replay]):
                    self.result.contradicted = (replay.seen.id,)
                    raise _SurpriseError(f"a search gave another answer: {replay.seen.purpose}")

    async def _holds(self, pack: Sequence[Replay]) -> bool:
        log, first = self._session.log, pack[0]
        log.purpose = f"recheck: {first.seen.purpose}"
        try:
            hits = await self._hits(packed(pack), expects_refusal=first.seen.hits is None)
            if not first.agrees(hits):
                return False
            if hits and first.parts and not self._has_fetched:
                await self._fetch()
        except QueryError:
            pass
        except SessionError as error:
            self._timeouts += error.trouble is Trouble.TIMEOUT
            is_down = error.trouble in _NOT_THE_QUERY or isinstance(error, LoginError)
            never_began = not log.observations or log.observations[-1].operation is Operation.INIT
            if is_down or never_began or self._timeouts >= _MOST_TIMEOUTS:
                raise
            if error.trouble is not Trouble.TIMEOUT:
                raise _SurpriseError(str(error)) from None
            # One slow search is no reason to load the server with an audit. It has had its turn.
        self.result.confirmed += (replay.seen.id for replay in pack)
        return True

    async def _hits(self, query: Query, expects_refusal: bool) -> int | None:
        """None for a refusal. What may be a passing trouble is given time to pass."""
        for pause in (*asker.PAUSES[:2], None):
            try:
                reply = await self._session.search(query)
            except SessionError as error:
                if pause is None or error.trouble not in (Trouble.BUSY, Trouble.HUNG_UP):
                    raise
            else:
                said = reply.refusal
                is_vague = said and said.cause is Cause.VAGUE
                if not said or said.cause is Cause.QUERY or (is_vague and expects_refusal):
                    return reply.hits
                if pause is None and said.cause is Cause.LOAD:
                    raise SessionError(Trouble.BUSY, f"the server is busy: {said}")
                if pause is None or not (is_vague or said.cause is Cause.LOAD):
                    raise _SurpriseError(f"a search was refused: {said}")
            await asyncio.sleep(pause)
        raise AssertionError

    async def _fetch(self) -> None:
        self._has_fetched, syntax = True, self._profile.traits.record_syntaxes[0]
        self._session.log.purpose = f"recheck: records in {syntax}"
        reply = await self._session.fetch(Retrieval(1, syntax=syntax))
        if not features.records_in(reply) and not (reply.refusal and reply.refusal.may_be_load):
            raise _SurpriseError(f"it sent no record in {syntax}")

    async def _explain(self) -> None:
        if Probe.EXPLAIN not in self._skips:
            explain = await read_explain(self._session, self._profile.explain)
            self._expect_none(claims_changes(self._profile.explain, explain))
            self.result.profile = replace(self._profile, explain=explain)

    async def _feature(self) -> None:
        """Every few nights, one of the things that no search shows."""
        turn, rest = divmod(self._known.nights + 1, _NIGHTS_BETWEEN_FEATURES)
        study = None if rest else self._study()
        if study and study.sampled:
            await features.ONE_AT_A_TIME[turn % len(features.ONE_AT_A_TIME)](study, study.sampled)
            self._expect_none(feature_changes(self._profile.traits, study.traits))

    def _study(self) -> Study | None:
        """As far as the audit had got when it probed the features."""
        profile, shapes = self._profile, plain_shapes(self._profile)
        main = (shapes[use] for use in main_access_points(profile) if use in shapes)
        good = next((shape for shape in main if profile.check_shape(shape).verdict.works), None)
        purposes = (Feature.PIGGYBACK, features.RESULT_SET)
        hitting = [o for o in self._known.observations if o.hits and o.purpose in purposes]
        if good is None or not hitting:
            return None
        contact = Contact(profile.explain, Leaf(good, NONSENSE), Answer((), 0), good[1:])
        study = Study(self._session, contact, profile.traits, self._skips)
        study.sample_syntax = next(iter(profile.traits.record_syntaxes), None)
        with suppress(QueryError):
            study.sampled = parse_query(max(hitting, key=lambda o: o.id).request, profile.language)
        return study
