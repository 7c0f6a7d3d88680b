"""The demo's servers."""

from collections.abc import AsyncIterator, Iterable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass

from prober.catalog.engine import Catalog
from prober.catalog.habit_file import read_habits
from prober.catalog.habits import Misbehaving
from prober.catalog.loading import temporary_index
from prober.listener import listening
from prober.records.mapping import default_mapping
from prober.records.marc import MarcRecord, MarcType
from prober.resources import resource
from prober.target import Address, Protocol, Target
from prober.tomlfile import Table

RECORDS = 1500
TAG = "demo"
_NAMES = ("honest", "strict", "fallback", "boastful", "grumpy", "sru-only")


@dataclass(frozen=True)
class DemoServer:
    target: Target
    about: str


@asynccontextmanager
async def demo_servers(records: Iterable[MarcRecord]) -> AsyncIterator[list[DemoServer]]:
    entries = ((record, MarcType.MARC21, TAG) for record in records)
    async with AsyncExitStack() as stack:
        database = stack.enter_context(temporary_index(entries, default_mapping()))
        engine = Catalog(database, default_mapping())
        servers = []
        for name in _NAMES:
            file = Table.read(resource(f"data/habits/{name}.toml"))
            connect = Misbehaving(engine, read_habits(file)).connect
            port = await stack.enter_async_context(listening(connect))
            protocol = Protocol.SRU if name.startswith("sru") else Protocol.Z3950
            address = Address(protocol, "127.0.0.1", port, engine.databases()[0])
            target = Target(f"{TAG}-{name}", address, tags=(TAG,))
            servers.append(DemoServer(target, file.lines[0].lstrip("# ")))
        yield servers
