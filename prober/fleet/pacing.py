"""A bounded number of connections, and rate of requests, for each host."""

import asyncio
import time

from prober.target import Address

DEFAULT_RATE = 1.0


class Host:
    def __init__(self, rate: float, connections: int) -> None:
        self.connection = asyncio.Semaphore(connections)
        self._gap = 1 / rate if rate else 0.0
        self._next = 0.0

    async def wait_turn(self) -> None:
        if self._gap:
            await asyncio.sleep(self._next - time.monotonic())
            self._next = time.monotonic() + self._gap


class Hosts:
    def __init__(
        self, rate: float | None = None, connections: int = 1, by_port: bool = False
    ) -> None:
        """With no rate given, loopback is unpaced and other hosts get the default."""
        self._rate, self._connections, self._by_port = rate, connections, by_port
        self._hosts: dict[tuple[str, int], Host] = {}

    def of(self, address: Address) -> Host:
        key = address.host, address.port * self._by_port
        if key not in self._hosts:
            default = 0 if address.is_loopback else DEFAULT_RATE
            self._hosts[key] = Host(
                default if self._rate is None else self._rate, self._connections
            )
        return self._hosts[key]
