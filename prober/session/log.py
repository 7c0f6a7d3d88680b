"""Every request passes through here: to wait its turn, to be counted, and to be written down."""

import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from prober.profile.diagnostics import Diagnostic
from prober.profile.evidence import Observation, Operation
from prober.session.errors import BudgetSpentError, SessionError


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


@dataclass
class Entry:
    """The client fills this in from the reply."""

    hits: int | None = None
    diagnostic: Diagnostic | None = None


class RequestLog:
    def __init__(
        self,
        wait_turn: Callable[[], Awaitable[None]] | None = None,
        on_request: Callable[[Observation], None] | None = None,
    ) -> None:
        self.observations: list[Observation] = []
        self.purpose = ""
        """Why the next requests are sent."""
        self.budget: int | None = None
        self.secrets: list[str] = []
        self._wait_turn = wait_turn
        self._on_request = on_request

    @property
    def count(self) -> int:
        """How many requests were sent, and so the id of the last."""
        return len(self.observations)

    def scrubbed(self, text: str) -> str:
        """Servers quote a refused login back."""
        for secret in filter(None, self.secrets):
            text = text.replace(secret, "***")
        return text

    @asynccontextmanager
    async def request(self, operation: Operation, request: str) -> AsyncIterator[Entry]:
        if self.budget is not None and self.count >= self.budget:
            raise BudgetSpentError
        if self._wait_turn:
            await self._wait_turn()
        entry, at, started = Entry(), now(), time.perf_counter()
        try:
            yield entry
        except SessionError as error:
            error.args = (self.scrubbed(str(error)),)
            self._note(at, operation, request, started, entry, str(error))
            raise
        self._note(at, operation, request, started, entry, None)

    def _note(
        self,
        at: str,
        operation: Operation,
        request: str,
        started: float,
        entry: Entry,
        error: str | None,
    ) -> None:
        seconds = round(time.perf_counter() - started, 6)
        said = entry.diagnostic
        if said and self.secrets:
            said = replace(said, detail=self.scrubbed(said.detail))
        observation = Observation(
            self.count + 1, at, operation, request, self.purpose, seconds, entry.hits, said, error
        )
        self.observations.append(observation)
        if self._on_request:
            self._on_request(observation)
