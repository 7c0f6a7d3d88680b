"""One connection, and a bounded rate of requests, for each host."""

import asyncio
import time

from prober.target import Address

DEFAULT_RATE = 1.0


class Host:
    def __init__(self, rate: float) -> None:
        self.connection = asyncio.Lock()
        self._gap = 1 / rate if rate else 0.0
        self._next = 0.0

    async def wait_turn(self) -> None:
        if self._gap:
            await asyncio.sleep(self._next - time.monotonic())
            self._next = time.monotonic() + self._gap


class Hosts:
    def __init__(self, rate: float | None = None) -> None:
        """With no rate given, loopback is unpaced and other hosts get the default."""
        self._rate = rate
        self._hosts: dict[str, Host] = {}

    def of(self, address: Address) -> Host:
        if address.host not in self._hosts:
            default = 0 if address.is_loopback else DEFAULT_RATE
            self._hosts[address.host] = Host(default if self._rate is None else self._rate)
        return self._hosts[address.host]
