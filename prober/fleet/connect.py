"""Open the right kind of session for a target."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING, Self

from prober.fleet.pacing import Hosts
from prober.profile.evidence import Observation
from prober.profile.traits import Traits
from prober.session.interface import DEFAULT_TIMEOUT, Session
from prober.session.log import RequestLog
from prober.target import Protocol, Target

if TYPE_CHECKING:
    from prober.sru.http import Http


_SEARCH_CONNECTIONS = 4


class Connector:
    """Holds what the sessions of one run share: the hosts' pace, and the HTTP client."""

    def __init__(self, rate: float | None = None, timeout: float = DEFAULT_TIMEOUT) -> None:
        self._hosts = Hosts(rate)
        self._timeout = timeout
        self._http: Http | None = None

    @classmethod
    def for_searching(cls, timeout: float = DEFAULT_TIMEOUT) -> Self:
        """Someone is waiting, and the requests are few: no pacing, and a few connections a port."""
        connector = cls(timeout=timeout)
        connector._hosts = Hosts(rate=0, connections=_SEARCH_CONNECTIONS, by_port=True)
        return connector

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._http:
            await self._http.close()

    @asynccontextmanager
    async def session(
        self,
        target: Target,
        on_request: Callable[[Observation], None] | None = None,
        traits: Traits | None = None,
    ) -> AsyncIterator[Session]:
        """Waits for a free connection to the host. `traits` are those of its profile."""
        host = self._hosts.of(target.address)
        async with host.connection:
            session = self._new(target, RequestLog(host.wait_turn, on_request), traits)
            try:
                yield session
            finally:
                await session.close()

    def _new(self, target: Target, log: RequestLog, traits: Traits | None) -> Session:
        # Each protocol's libraries take a while to load, and many runs need only one.
        if target.address.protocol is Protocol.Z3950:
            from prober.z3950.client import Z3950Session

            return Z3950Session(target, log, self._timeout, traits=traits)
        from prober.sru.client import SruSession
        from prober.sru.http import Http

        self._http = self._http or Http()
        return SruSession(target, self._http, log, self._timeout, traits)
