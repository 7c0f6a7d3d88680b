"""A process that audits a share of the fleet for `workers`, and writes back a digest of each."""

import asyncio
import os
import pickle
import signal
import sys
from contextlib import aclosing, closing, suppress
from threading import Thread

from prober.errors import ProberError
from prober.fleet.auditor import audit_targets
from prober.fleet.connect import Connector
from prober.fleet.digest import Digest
from prober.fleet.locks import Locks
from prober.fleet.workers import SIZE_BYTES, Share
from prober.machine import collect_seldom
from prober.store.store import Store


async def _work(share: Share) -> None:
    loop, task = asyncio.get_running_loop(), asyncio.current_task()
    assert task

    def watch() -> None:
        """Standard input ends when the parent stops, even by `kill -9`."""
        os.read(sys.stdin.fileno(), 1)
        with suppress(RuntimeError):
            loop.call_soon_threadsafe(task.cancel)

    Thread(target=watch, daemon=True).start()
    with Store(share.cache) as store, closing(Locks(share.cache)) as locks:
        connector = Connector(*share.manners)
        audits = audit_targets(store, connector, share.targets, share.options, locks, share.slots)
        async with aclosing(audits):
            async for digest in audits:
                _tell(digest)


def _tell(what: Digest | str) -> None:
    data = pickle.dumps(what)
    sys.stdout.buffer.write(len(data).to_bytes(SIZE_BYTES) + data)
    sys.stdout.buffer.flush()


def _main() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # A service manager sends it to the parent too.
    collect_seldom()
    with suppress(asyncio.CancelledError, BrokenPipeError, EOFError, pickle.UnpicklingError):
        try:
            asyncio.run(_work(pickle.load(sys.stdin.buffer)))
        except ProberError as error:
            _tell(str(error))
    os._exit(0)  # All is saved and sent, and to free each object would take a while.


if __name__ == "__main__":
    _main()
