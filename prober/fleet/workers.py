"""Share a large fleet's hosts among processes, as one core cannot keep up with them all."""

import asyncio
import pickle
import sys
from collections.abc import AsyncGenerator, Sequence
from contextlib import aclosing
from dataclasses import dataclass
from pathlib import Path

from prober.errors import ProberError
from prober.fleet.connect import Connector
from prober.fleet.digest import Digest, OnRequest
from prober.fleet.locks import Locks
from prober.fleet.parallel import merged
from prober.machine import processes_for
from prober.probing.options import AuditOptions
from prober.store.store import Store
from prober.target import Target

MOST_HOSTS_AT_ONCE = 200
SIZE_BYTES = 4

_HOSTS_FOR_A_PROCESS = 20
_FILES_FOR_THE_REST = 64
_WORKER = "prober.fleet.worker"


@dataclass(frozen=True)
class Share:
    cache: Path
    targets: Sequence[Target]
    options: AuditOptions
    manners: tuple[float | None, float, str]
    slots: int


def hosts_at_once() -> int:
    if sys.platform == "win32":
        return MOST_HOSTS_AT_ONCE
    import resource

    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    # A name look-up holds a socket of its own.
    spare = (files - _FILES_FOR_THE_REST) // 2 if files > 0 else MOST_HOSTS_AT_ONCE
    return max(1, min(MOST_HOSTS_AT_ONCE, spare))


def audit_fleet(
    store: Store,
    connector: Connector,
    targets: Sequence[Target],
    options: AuditOptions,
    locks: Locks,
    on_request: OnRequest | None = None,
) -> AsyncGenerator[Digest, None]:
    """As `audit_targets`. A host stays in one process, and `on_request` hears of this one only."""
    hosts = {host: n for n, host in enumerate(dict.fromkeys(t.address.machine for t in targets))}
    count = processes_for(len(hosts), _HOSTS_FOR_A_PROCESS)
    own, *others = (
        [t for t in targets if hosts[t.address.machine] % count == n] for n in range(count)
    )
    slots = max(1, hosts_at_once() // count)

    async def here() -> AsyncGenerator[Digest, None]:
        from prober.fleet.auditor import audit_targets  # Not before the workers are loading it too.

        audits = audit_targets(store, connector, own, options, locks, slots, on_request)
        async with aclosing(audits):
            async for digest in audits:
                yield digest

    manners = connector.rate, connector.timeout, connector.contact
    shares = (Share(store.path, each, options, manners, slots) for each in others)
    return merged([*map(_elsewhere, shares), here()])


async def _elsewhere(share: Share) -> AsyncGenerator[Digest, None]:
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", _WORKER, stdin=pipe, stdout=pipe, start_new_session=True
    )
    assert process.stdin
    assert process.stdout
    try:
        process.stdin.write(pickle.dumps(share))
        for _ in share.targets:
            size = int.from_bytes(await process.stdout.readexactly(SIZE_BYTES))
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
