"""A bounded number of connections, and rate of requests, for each host."""

import asyncio
import math
import time

from prober.session.errors import LoginError, SessionError, Trouble
from prober.session.log import Pace
from prober.target import Address, Login

DEFAULT_RATE = 1.0
LONGEST_WAIT = 120.0
"""An audit sits out a `Retry-After` of up to so many seconds."""

_SLOWEST = 16
_RECOVERY = 0.8


class Host(Pace):
    def __init__(self, rate: float, connections: int, longest_wait: float) -> None:
        self.connection = asyncio.Semaphore(connections)
        self.failed_logins: dict[tuple[int, Login], LoginError] = {}
        """By port. A host's databases mostly share their accounts."""
        self._gap = 1 / rate if rate else 0.0
        self._longest_wait = longest_wait
        self._slowness = 1.0
        self._last = self._asked_until = -math.inf

    async def wait_turn(self) -> None:
        while True:
            now = time.monotonic()
            if (asked := self._asked_until - now) > self._longest_wait:
                why = f"the server asked not to be called for {asked:,.0f} s (Retry-After)"
                raise SessionError(Trouble.BUSY, why)
            wait = max(asked, self._last + self._gap * self._slowness - now)
            if wait <= 0:
                self._last = now
                return
            await asyncio.sleep(wait)

    def note(self, is_strained: bool, retry_after: float | None = None) -> None:
        """Each sign of strain halves the rate, and each good answer wins a little of it back."""
        self._slowness = min(max(self._slowness * (2 if is_strained else _RECOVERY), 1), _SLOWEST)
        if retry_after:
            self._asked_until = time.monotonic() + retry_after


class Hosts:
    def __init__(
        self,
        rate: float | None = None,
        connections: int = 1,
        by_port: bool = False,
        longest_wait: float = LONGEST_WAIT,
    ) -> None:
        """With no rate given, loopback is unpaced and other hosts get the default."""
        self._rate, self._connections, self._by_port = rate, connections, by_port
        self._longest_wait = longest_wait
        self._hosts: dict[tuple[str, int], Host] = {}

    def of(self, address: Address) -> Host:
        key = address.machine, address.port * self._by_port
        if key not in self._hosts:
            default = 0 if address.is_loopback else DEFAULT_RATE
            rate = default if self._rate is None else self._rate
            self._hosts[key] = Host(rate, self._connections, self._longest_wait)
        return self._hosts[key]
