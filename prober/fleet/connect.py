"""Open the right kind of session for a target."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Self

from prober.fleet.pacing import Hosts
from prober.profile.traits import Traits
from prober.session.interface import DEFAULT_TIMEOUT, Session
from prober.session.log import RequestLog
from prober.target import Protocol, Target

CONTACT_VARIABLE = "PROBER_CONTACT"
SEARCHER_PATIENCE = 3.0
"""The longest `Retry-After` that a search sits out."""

_SEARCH_CONNECTIONS = 4
_LONGEST_CONTACT = 120


class Connector:
    """Holds what the sessions of one run share: the hosts' pace, and whom to name as the caller."""

    def __init__(
        self,
        rate: float | None = None,
        timeout: float = DEFAULT_TIMEOUT,
        contact: str | None = None,
    ) -> None:
        self.hosts = Hosts(rate)
        self.rate, self.timeout = rate, timeout
        given = os.environ.get(CONTACT_VARIABLE, "") if contact is None else contact
        # It goes into an HTTP header, which takes ASCII alone.
        plain = " ".join(given.split()).encode("ascii", "replace").decode()
        self.contact = "".join(filter(str.isprintable, plain))[:_LONGEST_CONTACT]

    @classmethod
    def for_searching(cls, timeout: float = DEFAULT_TIMEOUT) -> Self:
        """Someone is waiting, and the requests are few: no pacing, and a few connections a port."""
        connector = cls(timeout=timeout)
        connector.hosts = Hosts(0, _SEARCH_CONNECTIONS, True, SEARCHER_PATIENCE)
        return connector

    @asynccontextmanager
    async def session(
        self, target: Target, log: RequestLog | None = None, traits: Traits | None = None
    ) -> AsyncIterator[Session]:
        """Waits for a free connection to the host. `traits` are those of its profile."""
        async with self.hosts.of(target.address).connection:
            session = self._new(target, self._log(target, log), traits)
            try:
                yield session
            finally:
                self._remember_login(target, session.log)
                await session.close()

    def _log(self, target: Target, log: RequestLog | None) -> RequestLog:
        host, log = self.hosts.of(target.address), log or RequestLog()
        log.pace = host
        log.login_failure = host.failed_logins.get((target.address.port, target.login))
        return log

    def _remember_login(self, target: Target, log: RequestLog) -> None:
        if log.login_failure and target.login:
            account = target.address.port, target.login
            self.hosts.of(target.address).failed_logins[account] = log.login_failure

    def _new(self, target: Target, log: RequestLog, traits: Traits | None) -> Session:
        # Each protocol's libraries take a while to load, and many runs need only one.
        if target.address.protocol is Protocol.Z3950:
            from prober.z3950.client import Z3950Session

            return Z3950Session(target, log, self.timeout, traits=traits, contact=self.contact)
        from prober.sru.client import SruSession

        return SruSession(target, log, self.timeout, traits, self.contact)
