"""Run a server in the foreground."""

import asyncio
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from urllib.parse import quote

from prober.cli.output import say
from prober.listener import listening
from prober.serving.backend import Backend
from prober.serving.peer import Limits
from prober.target import Address, Protocol
from prober.z3950.codec import encode


def stop_on_sigterm() -> None:
    """Leave by the usual way, so that temporary files are removed."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))


def serve_until_stopped(
    connect: Callable[[], Backend], host: str, port: int, limits: Limits, database: str, what: str
) -> None:
    async def run() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # On Windows, Ctrl-C still interrupts.
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        async with listening(connect, host, port, limits) as bound:
            address = Address(Protocol.Z3950, host, bound, database)
            say(f"Serving {what}. Ctrl-C stops.")
            say(f"  Z39.50  {address}")
            say(f"  SRU     {replace(address, protocol=Protocol.SRU, database=quote(database))}")
            await stop.wait()

    encode("Oid", "1.2")  # Compile the ASN.1 module now, not during the first request.
    asyncio.run(run())
