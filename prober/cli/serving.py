"""Run a server in the foreground."""

import asyncio
import signal
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar
from urllib.parse import quote

from prober.cli.output import say
from prober.listener import listening
from prober.serving.backend import Backend
from prober.serving.peer import Limits
from prober.target import Address, Protocol
from prober.z3950.codec import encode

T = TypeVar("T")


def stop_on_sigterm() -> None:
    """Leave by the usual way, so that temporary files are removed."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))


def run_until_stopped(work: Coroutine[Any, Any, T]) -> T | None:
    """Ctrl-C and SIGTERM cancel it, so that it can close its connections. Then this gives None."""

    async def run() -> T | None:
        task = asyncio.create_task(work)
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # On Windows, Ctrl-C still interrupts.
                asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        with suppress(asyncio.CancelledError):
            return await task
        return None

    return asyncio.run(run())


def serve_until_stopped(
    connect: Callable[[], Backend], host: str, port: int, limits: Limits, database: str, what: str
) -> None:
    async def run() -> None:
        async with listening(connect, host, port, limits) as bound:
            address = Address(Protocol.Z3950, host, bound, database)
            say(f"Serving {what}. Ctrl-C stops.")
            say(f"  Z39.50  {address}")
            say(f"  SRU     {replace(address, protocol=Protocol.SRU, database=quote(database))}")
            await asyncio.Event().wait()

    encode("Oid", "1.2")  # Compile the ASN.1 module now, not during the first request.
    run_until_stopped(run())
