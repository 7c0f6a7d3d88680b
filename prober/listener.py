"""One port for both protocols. The first byte tells them apart."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from prober.errors import ProberError
from prober.serving.backend import Backend, Caller, HangUpError
from prober.serving.peer import Limits, Peer
from prober.sru.server import SruFront
from prober.z3950.server import Z3950Front

_log = logging.getLogger(__name__)


class _Listener:
    def __init__(self, connect: Callable[[], Backend], limits: Limits) -> None:
        self._connect = connect
        self._limits = limits
        self._peers: dict[Peer, asyncio.Task[None]] = {}

    def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        peer = Peer(reader, writer, self._limits)
        if len(self._peers) >= self._limits.connections:
            # A connection that has never made a request gives way to one that might.
            silent = next((other for other in self._peers if not other.was_answered), peer)
            silent.abort()
            if silent is peer:
                return
        self._peers[peer] = asyncio.create_task(self._serve(peer))

    async def _serve(self, peer: Peer) -> None:
        backend = None
        try:
            with suppress(OSError, TimeoutError, HangUpError):
                if first := await peer.read():
                    backend = self._connect()
                    backend.greet(caller := Caller(peer.address, first[:1].isalpha()))
                    front = SruFront if caller.is_http else Z3950Front
                    await front(peer, backend).serve(first)
        except Exception:
            _log.exception("a connection was closed after an internal error")
        finally:
            del self._peers[peer]
            if backend:
                await backend.close()
            peer.close()

    async def stop(self) -> None:
        peers = dict(self._peers)
        for peer, task in peers.items():
            peer.abort()
            task.cancel()
        await asyncio.gather(*peers.values(), return_exceptions=True)


@asynccontextmanager
async def listening(
    connect: Callable[[], Backend],
    host: str = "127.0.0.1",
    port: int = 0,
    limits: Limits | None = None,
) -> AsyncIterator[int]:
    """Serve until the block ends. `connect` gives each connection its backend. Yields the port."""
    listener = _Listener(connect, limits or Limits())
    try:
        server = await asyncio.start_server(listener.accept, host, port, backlog=1024)
    except (OSError, UnicodeError) as error:
        why = str(getattr(error, "strerror", error)).rpartition(": ")[2]
        raise ProberError(f"cannot listen on {host}:{port}: {why}") from None
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        server.close()
        await listener.stop()
