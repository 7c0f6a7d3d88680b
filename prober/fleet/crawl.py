"""Find more databases through Explain. Nothing but Explain is asked for."""

from collections import deque
from collections.abc import AsyncIterator, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from urllib.parse import quote

from prober.errors import ProberError
from prober.fleet.connect import Connector
from prober.profile.claims import Explain
from prober.session.errors import SessionError
from prober.session.log import RequestLog
from prober.target import Address, Login, Protocol, Target, parse_target

MOST_VISITS = 200
MOST_DATABASES = 5000


@dataclass(frozen=True)
class Lead:
    target: Target
    title: str
    depth: int
    """How many Explain records lie between it and the start."""
    via: Address
    is_allowed: bool
    """False for another host, which the user has not asked us to contact."""


@dataclass(frozen=True)
class Failure:
    address: Address
    error: str


@dataclass(frozen=True)
class Reach:
    depth: int = 2
    hosts: Collection[str] = ()
    any_host: bool = False

    def allows(self, start: Address, other: Address) -> bool:
        if other.machine == start.machine or {other.host, other.machine} & set(self.hosts):
            return True
        # A record that says "localhost" means its own machine, not ours.
        return self.any_host and (start.is_loopback or not other.is_private)


async def crawl(connector: Connector, start: Target, reach: Reach) -> AsyncIterator[Lead | Failure]:
    """Each database once, the nearest first."""
    seen, visited = {_identity(start.address)}, {_server(start.address)}
    waiting = deque([(start, 1)])
    while waiting:
        target, depth = waiting.popleft()
        log = RequestLog()
        log.purpose = "crawl"
        try:
            async with connector.session(target, log) as session:
                records = await session.directory()
        except SessionError as error:
            yield Failure(target.address, log.scrubbed(str(error)))
            continue
        for address, title in _listed(records, target.address):
            if _identity(address) in seen:
                continue
            if len(seen) > MOST_DATABASES:
                yield Failure(target.address, f"stopped at the limit of {MOST_DATABASES} databases")
                return
            seen.add(_identity(address))
            is_same_service = replace(address, database="", parameters="") == replace(
                start.address, database="", parameters=""
            )
            found = Target(str(address), address, start.login if is_same_service else Login())
            is_allowed = reach.allows(start.address, address)
            yield Lead(found, title, depth, target.address, is_allowed)
            is_new = _server(address) not in visited and len(visited) < MOST_VISITS
            if is_allowed and is_new and depth < reach.depth:
                visited.add(_server(address))
                waiting.append((found, depth + 1))


def _identity(address: Address) -> Address:
    """Z39.50 takes a database's name in any letter case."""
    name = address.database.lower() if address.protocol is Protocol.Z3950 else address.database
    return replace(address, host=address.machine, database=name)


def _server(address: Address) -> Address:
    """The databases of a Z39.50 server share their Explain. Over SRU each has its own."""
    found = _identity(address)
    return replace(found, database="") if address.protocol is Protocol.Z3950 else found


def _listed(records: list[Explain], asked: Address) -> Iterator[tuple[Address, str]]:
    # A server behind a proxy gives its inner name, for this database and for the others alike.
    own = (r for r in records if r.database.lower().strip("/") in asked.database.lower())
    aliases = {(record.host.lower(), record.port) for record in list(own)[:1]}
    is_own_answer = asked.protocol is Protocol.SRU
    for number, record in enumerate(records):
        if record.database and record.source == "zeerex" and not (is_own_answer and number == 0):
            yield from _described(record, asked, aliases)
        for name in filter(str.isprintable, record.databases):
            yield replace(asked, database=name), ""
        for link in filter(lambda text: ":" in text, record.links):
            with suppress(ProberError):
                yield parse_target(link).address, ""


def _described(
    record: Explain, asked: Address, aliases: set[tuple[str, int | None]]
) -> Iterator[tuple[Address, str]]:
    protocol = record.protocol.lower() or asked.protocol
    is_sru, database = "sr" in protocol and "z39" not in protocol, record.database.lstrip("/")
    if database.lower().startswith("ir-explain") or not database.isprintable():
        return
    host, port, tls = record.host.lower(), record.port, record.port == 443
    is_same_protocol = is_sru == (asked.protocol is Protocol.SRU)
    if not host or ((host, port) in aliases and (is_same_protocol or host != asked.host)):
        host = asked.host
        port, tls = (asked.port, asked.tls) if is_same_protocol else (port, tls)
    address = Address(
        Protocol.SRU if is_sru else Protocol.Z3950,
        host,
        port or (80 if is_sru else 210),
        quote(database, safe="/%") if is_sru else database,
        tls,
    )
    with suppress(ProberError):
        yield parse_target(str(address)).address, record.title
