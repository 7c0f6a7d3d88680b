"""Run many jobs at once, and take each result as it is ready."""

import asyncio
from collections.abc import AsyncGenerator, Coroutine, Iterable
from contextlib import aclosing, nullcontext
from typing import Any, TypeVar

T = TypeVar("T")


async def as_they_finish(
    jobs: Iterable[Coroutine[Any, Any, T]], most_at_once: int | None = None
) -> AsyncGenerator[T, None]:
    """If the caller stops early, the jobs that are left are cancelled."""
    slots = asyncio.Semaphore(most_at_once) if most_at_once else nullcontext()

    async def run(job: Coroutine[Any, Any, T]) -> T:
        try:
            async with slots:
                return await job
        finally:
            job.close()

    # A task is let go of once its result is given: thousands of results would fill the memory.
    finished: asyncio.Queue[asyncio.Task[T]] = asyncio.Queue()
    tasks = {asyncio.create_task(run(job)) for job in jobs}
    for task in tasks:
        task.add_done_callback(finished.put_nowait)
    try:
        while tasks:
            tasks.remove(task := await finished.get())
            yield task.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def merged(streams: Iterable[AsyncGenerator[T, None]]) -> AsyncGenerator[T, None]:
    """What each gives, as it comes. If one fails, or the caller stops, all are closed."""
    ready: asyncio.Queue[tuple[T] | asyncio.Task[None]] = asyncio.Queue()

    async def drain(stream: AsyncGenerator[T, None]) -> None:
        async with aclosing(stream):
            async for item in stream:
                ready.put_nowait((item,))

    tasks = {asyncio.create_task(drain(stream)) for stream in streams}
    for task in tasks:
        task.add_done_callback(ready.put_nowait)
    try:
        while tasks:
            if isinstance(news := await ready.get(), tuple):
                yield news[0]
            else:
                tasks.remove(news)
                news.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
