"""Send a search, and tell a refusal of the query from a server in trouble."""

import asyncio
from typing import NamedTuple

from prober.errors import QueryError
from prober.profile.diagnostics import Cause, Diagnostic
from prober.query.tree import Leaf, Query
from prober.session.errors import SessionError, Trouble
from prober.session.interface import Session

PAUSES = (0.2, 1.0, 3.0)
"""Seconds to wait before each further try at a server that has stopped answering."""

_REFUSALS_BETWEEN_CHECKS = 25
_MOST_TIMEOUTS = 8
_FINAL = (Trouble.LOGIN, Trouble.TLS)


class Answer(NamedTuple):
    """Just one of `hits`, `refusal` and `failure` is set."""

    evidence: tuple[int, ...]
    hits: int | None = None
    refusal: Diagnostic | None = None
    failure: str | None = None
    """Why nothing was learnt about the query."""


class Asker:
    def __init__(self, session: Session, known_good: Leaf, answer: Answer | None = None) -> None:
        self.session = session
        self.known_good = known_good
        self._unconfirmed = 0
        self._timeouts = 0
        self._dialect: dict[int, int] = {}
        self._answers: dict[Query, list[Answer]] = {known_good: [answer]} if answer else {}

    async def ask(self, query: Query, purpose: str, fresh: bool = False) -> Answer:
        """No query is sent twice, unless `fresh` asks for its result set.

        Raises `SessionError` when the server as a whole has stopped working.
        """
        # A deep query is slow to hash, so it is looked up just once.
        slot = self._answers.setdefault(query, [])
        if fresh or not slot:
            slot[:] = [await self._settle(query, purpose)]
        return slot[0]

    @property
    def searches(self) -> int:
        """How many different queries have been asked."""
        return len(self._answers)

    def widest_first(self) -> list[tuple[Query, int]]:
        """The searches that have hit, with their counts."""
        found = [(query, a.hits) for query, slot in self._answers.items() for a in slot if a.hits]
        return sorted(found, key=lambda pair: -pair[1])

    async def confirm(self) -> None:
        """No refusal may be stored until a search that is known to work has worked after it."""
        if self._unconfirmed:
            await self.recheck()

    async def recheck(self) -> None:
        for pause in (*PAUSES, None):
            answer, trouble = await self._send(self.known_good, "recheck of a search that worked")
            if answer.hits is not None:
                return
            if pause is None or trouble is Trouble.TIMEOUT:
                why = answer.failure or f"it now refuses a search that it took: {answer.refusal}"
                raise SessionError(trouble or Trouble.BUSY, f"the server failed mid-audit: {why}")
            await asyncio.sleep(pause)

    async def _settle(self, query: Query, purpose: str) -> Answer:
        first, trouble = await self._send(query, purpose)
        said = first.refusal
        if first.hits is not None:
            return first
        if said and said.cause is Cause.QUERY:
            if self._unconfirmed >= _REFUSALS_BETWEEN_CHECKS:
                await self.recheck()
            return first
        # A server that has twice been shown to use a vague code for a bad query is believed
        # sooner. It still has to say so twice, as it may use the same code when it is busy.
        believed = said and self._dialect.get(said.code, 0) >= 2
        if not believed or self._unconfirmed >= _REFUSALS_BETWEEN_CHECKS:
            await self.recheck()
        if trouble is Trouble.TIMEOUT:
            return first  # To send it again would only load the server more.
        second, _ = await self._send(query, purpose)
        evidence = first.evidence + second.evidence
        again = second.refusal
        if again is None or again.cause is Cause.QUERY:
            return Answer(evidence, second.hits, again, second.failure)
        if said and said.code == again.code and again.cause is Cause.VAGUE:
            self._dialect[again.code] = self._dialect.get(again.code, 0) + 1
            return Answer(evidence, refusal=again)
        return Answer(evidence, failure=str(again))

    async def _send(self, query: Query, purpose: str) -> tuple[Answer, Trouble | None]:
        log = self.session.log
        log.purpose = purpose
        try:
            reply = await self.session.search(query)
        except QueryError as error:
            return Answer((), failure=str(error)), None
        except SessionError as error:
            self._timeouts += error.trouble is Trouble.TIMEOUT
            if self._timeouts >= _MOST_TIMEOUTS:
                raise SessionError(error.trouble, f"{self._timeouts} searches {error}") from None
            # Over HTTP, a filter in front of the server may forbid just this query.
            if error.trouble in _FINAL and (query == self.known_good or not self._is_http):
                raise
            return Answer((log.count,), failure=str(error)), error.trouble
        self._unconfirmed = self._unconfirmed + 1 if reply.refusal else 0
        return Answer((log.count,), reply.hits, reply.refusal), None

    @property
    def _is_http(self) -> bool:
        return self.session.traits.http_method is not None
