import asyncio
import socket

import pytest

from prober.session.spare import meanwhile, spare_moment


def test_a_reply_goes_before_the_computations_that_wait():
    order = []

    async def run():
        ours, theirs = socket.socketpair()
        reader, writer = await asyncio.open_connection(sock=ours)

        async def compute(number):
            await spare_moment()
            order.append(number)
            theirs.send(b".")

        async def listen():
            for _ in range(3):
                await reader.readexactly(1)
                order.append("reply")

        with theirs:
            await asyncio.gather(*map(compute, range(3)), listen())
            writer.close()

    asyncio.run(run())
    assert order == [0, "reply", 1, "reply", 2, "reply"]


def test_steps_are_taken_only_while_the_block_waits():
    taken = []

    def steps():
        for number in range(100_000):
            taken.append(number)
            yield

    async def run():
        async with meanwhile(steps()):
            for _ in range(20):
                await asyncio.sleep(0)
        during = len(taken)
        await asyncio.sleep(0.01)
        return during

    assert 0 < asyncio.run(run()) == len(taken) < 20


def test_a_step_that_fails_is_not_hidden():
    async def run():
        async with meanwhile(iter(lambda: 1 / 0, None)):
            await asyncio.sleep(0.01)

    with pytest.raises(ZeroDivisionError):
        asyncio.run(run())
