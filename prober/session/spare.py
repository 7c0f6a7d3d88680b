"""Long computations give way to the replies that are waiting.

Audits that began together reach their costly steps together. Taken strictly in turn, each then
waits for all the others' work, and the CPU idles afterwards while all wait for their servers.
"""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from weakref import WeakValueDictionary

_LOOP_TURNS = 3
"""One to read the sockets, one to wake the tasks that wait for them, and then ours."""

_queues = WeakValueDictionary[tuple[asyncio.AbstractEventLoop, str], asyncio.Lock]()


def _queue(name: str) -> asyncio.Lock:
    return _queues.setdefault((asyncio.get_running_loop(), name), asyncio.Lock())


async def spare_moment() -> None:
    """Callers go on one at a time, in the order of their coming."""
    async with _queue("needed now"):
        for _ in range(_LOOP_TURNS):
            await asyncio.sleep(0)


@asynccontextmanager
async def meanwhile(steps: Iterator[None]) -> AsyncIterator[None]:
    """While the block waits, take steps that save work later. Any that are left are dropped."""

    async def take_steps() -> None:
        async with _queue("needed later"):
            await spare_moment()
            for _ in steps:
                await spare_moment()

    task = asyncio.create_task(take_steps())
    try:
        yield
    finally:
        if not task.cancel():
            task.result()
