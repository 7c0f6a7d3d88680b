"""Share a large fleet's hosts among processes, as one core cannot keep up with them all."""

import asyncio
import gc
import os
import pickle
import signal
import sys
from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing, closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Thread

from prober.errors import ProberError
from prober.fleet.auditor import OnRequest, audit_targets, hosts_at_once
from prober.fleet.connect import Connector
from prober.fleet.locks import Locks
from prober.fleet.parallel import merged
from prober.probing.audit import AuditOptions
from prober.store.store import AuditResult, Store
from prober.target import Target

ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000
"""With hundreds of audits in memory, the collector's default pace takes a quarter of the time."""

_MOST_PROCESSES = 4
_HOSTS_FOR_A_PROCESS = 20
_SIZE_BYTES = 4


@dataclass(frozen=True)
class _Share:
    cache: Path
    targets: Sequence[Target]
    options: AuditOptions
    manners: tuple[float | None, float, str]
    slots: int


def audit_fleet(
    store: Store,
    connector: Connector,
    targets: Sequence[Target],
    options: AuditOptions,
    locks: Locks,
    on_request: OnRequest | None = None,
) -> AsyncGenerator[AuditResult, None]:
    """As `audit_targets`. A host stays in one process, and `on_request` hears of this one only."""
    hosts = {host: n for n, host in enumerate(dict.fromkeys(t.address.machine for t in targets))}
    count = max(1, min(_cores(), _MOST_PROCESSES, len(hosts) // _HOSTS_FOR_A_PROCESS))
    own, *others = (
        [t for t in targets if hosts[t.address.machine] % count == n] for n in range(count)
    )
    slots = max(1, hosts_at_once() // count)
    here = audit_targets(store, connector, own, options, locks, slots, on_request)
    manners = connector.rate, connector.timeout, connector.contact
    shares = (_Share(store.path, each, options, manners, slots) for each in others)
    return merged([*map(_elsewhere, shares), here]) if others else here


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


async def _elsewhere(share: _Share) -> AsyncGenerator[AuditResult, None]:
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, start_new_session=True
    )
    assert process.stdin
    assert process.stdout
    try:
        process.stdin.write(pickle.dumps(share))
        for _ in share.targets:
            size = int.from_bytes(await process.stdout.readexactly(_SIZE_BYTES))
            said = pickle.loads(await process.stdout.readexactly(size))
            if isinstance(said, str):
                raise ProberError(said)
            yield said
    except asyncio.IncompleteReadError:
        raise ProberError("an audit process died; the next run goes on with its targets") from None
    finally:
        process.stdin.close()
        await process.stdout.read()
        await process.wait()


async def _work(share: _Share) -> None:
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
            async for result in audits:
                # A copy has none of what the profile has worked out and kept.
                _tell(replace(result, profile=result.profile and replace(result.profile)))


def _tell(what: AuditResult | str) -> None:
    data = pickle.dumps(what)
    sys.stdout.buffer.write(len(data).to_bytes(_SIZE_BYTES) + data)
    sys.stdout.buffer.flush()


def _main() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # A service manager sends it to the parent too.
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    with suppress(asyncio.CancelledError, BrokenPipeError, EOFError, pickle.UnpicklingError):
        try:
            asyncio.run(_work(pickle.load(sys.stdin.buffer)))
        except ProberError as error:
            _tell(str(error))
    os._exit(0)  # All is saved and sent, and to free each object would take a while.


if __name__ == "__main__":
    _main()
