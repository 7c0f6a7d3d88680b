"""One TCP or TLS connection to a Z39.50 server: a message out, a message in."""

import asyncio
import ssl
from contextlib import suppress

from prober.records.record import loose_line
from prober.session.errors import LoginError, SessionError, Trouble, connection_error
from prober.target import Address
from prober.z3950.codec import CLOSE_REASONS, Fields, decode, encode
from prober.z3950.framer import FrameError, Framer

_LINGER = 1.0


class Connection:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer
        self._framer = Framer()

    @classmethod
    async def open(cls, address: Address, tls: ssl.SSLContext | None) -> "Connection":
        try:
            return cls(*await asyncio.open_connection(address.host, address.port, ssl=tls))
        except (OSError, UnicodeError) as error:
            raise connection_error(error, address.host, address.port) from None

    @property
    def is_open(self) -> bool:
        """Anything that the server sent unasked is a Close."""
        return not (self._writer.is_closing() or self._reader.at_eof() or self._framer.pending)

    async def exchange(self, service: str, fields: Fields) -> Fields:
        """Send a request, such as `search`, and wait for its response."""
        self._writer.write(encode("Message", (f"{service}Request", fields)))
        try:
            kind, response = decode("Message", await self._receive())
        except FrameError as error:
            raise self._garbled(error) from None
        if kind == "close":
            raise _closed(response)
        if kind != f"{service}Response":
            raise SessionError(Trouble.GARBLED, f"garbled reply: {kind} in answer to {service}")
        return dict(response)

    async def _receive(self) -> bytes:
        while (message := self._framer.next_message()) is None:
            try:
                data = await self._reader.read(2**16)
            except OSError:
                data = b""
            if not data:
                cut = " in the middle of a message" if self._framer.pending else " with no reply"
                raise SessionError(Trouble.HUNG_UP, f"the server closed the connection{cut}")
            self._framer.feed(data)
        return message

    def _garbled(self, error: FrameError) -> SessionError:
        if self._framer.pending.lstrip().startswith((b"HTTP/", b"<")):
            return SessionError(
                Trouble.GARBLED,
                "not a Z39.50 server: it answers with HTTP or HTML (an SRU address begins http://)",
            )
        return SessionError(Trouble.GARBLED, f"garbled reply: {error}")

    async def say_goodbye(self) -> None:
        """To say Close, and wait to hear it back, frees a licence seat at once."""
        if self.is_open:
            self._writer.write(encode("Message", ("close", {"reason": 0})))
            with suppress(SessionError, FrameError, TimeoutError):
                async with asyncio.timeout(_LINGER):
                    await self._receive()

    def abort(self) -> None:
        self._writer.transport.abort()


def _closed(fields: Fields) -> SessionError:
    reason = dict(enumerate(CLOSE_REASONS)).get(fields["reason"], "unspecified")
    detail = loose_line(fields.get("detail", b""))[:200]
    said = f"{reason}: {detail}" if detail else reason
    why = f"the server closed the connection ({said})"
    return LoginError(why) if reason == "security violation" else SessionError(Trouble.HUNG_UP, why)
