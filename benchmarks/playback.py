"""A fleet of hosts that costs almost no CPU: each plays back a real server's replies.

With two cores, a hundred real servers would take the time that is to be measured.
"""

import asyncio
import multiprocessing
import re
import resource
import socket
from contextlib import contextmanager
from functools import partial
from itertools import takewhile

from prober.z3950.framer import Framer
from tests.support.real_servers import free_port

_SEARCH = 0xB6
_HOST = re.compile(rb"(?i)host: [0-9.:]+")
_LENGTH = re.compile(rb"(?i)content-length: *([0-9]+)")


def host_address(number):
    return f"127.0.{1 + number // 250}.{1 + number % 250}"


class _Origin:
    """A real server, and what it has answered to each request after each search."""

    def __init__(self, port):
        self.port, self.replies = port, {}

    def reply(self, opening, last_search, request):
        key = last_search * (request[0] != _SEARCH), request
        if key not in self.replies:
            with socket.create_connection(("127.0.0.1", self.port), 30) as connection:
                for message in dict.fromkeys(filter(None, (opening, *key))):
                    self.replies[key] = exchange(connection, message)
        return self.replies[key]

    def page(self, request):
        if request not in self.replies:
            with socket.create_connection(("127.0.0.1", self.port), 30) as connection:
                connection.sendall(request)
                with connection.makefile("rb") as file:
                    head = b"".join(takewhile(bytes.strip, file)) + b"\r\n"
                    self.replies[request] = head + file.read(_length(head))
        return self.replies[request]


def exchange(connection, message):
    framer = Framer()
    connection.sendall(message)
    while not (reply := framer.next_message()):
        if not (data := connection.recv(65536)):
            return b""
        framer.feed(data)
    return reply


class _Host(asyncio.Protocol):
    def __init__(self, origin, delay, heard):
        self._origin, self._delay, self._heard = origin, delay, heard
        self._buffer = self._opening = self._search = b""

    def connection_made(self, transport):
        self._transport = transport

    def data_received(self, data):
        self._buffer += data
        if (self._search * (data[0] != _SEARCH), self._buffer) not in self._origin.replies:
            framer = Framer()
            framer.feed(self._buffer)
            if not framer.next_message():
                return
        request, self._buffer = self._buffer, b""
        self._opening = self._opening or request
        reply = self._origin.reply(self._opening, self._search, request)
        self._search = request if request[0] == _SEARCH else self._search
        self._send(request, reply)

    def _send(self, request, reply):
        self._heard.append((request, len(reply)))
        asyncio.get_running_loop().call_later(self._delay, self._transport.write, reply)


class _WebHost(_Host):
    """SRU has no state, so a reply depends on its request alone, less the host's name."""

    def data_received(self, data):
        self._buffer += data
        head, found, body = self._buffer.partition(b"\r\n\r\n")
        if found and len(body) >= _length(head):
            request, self._buffer = self._buffer, b""
            reply = self._origin.page(_HOST.sub(b"Host: origin", request, 1))
            self._send(request, reply)


def _length(head):
    found = _LENGTH.search(head)
    return int(found[1]) if found else 0


async def _serve(origin_ports, hosts, port, delay, is_sru, pipe):
    loop, origins = asyncio.get_running_loop(), list(map(_Origin, origin_ports))
    heard = {host_address(number): [] for number in range(hosts)}
    for number, (address, log) in enumerate(heard.items()):
        origin = origins[number % len(origins)]
        await loop.create_server(
            partial(_WebHost if is_sru else _Host, origin, delay, log), address, port
        )
    pipe.send(None)
    while wanted := await asyncio.to_thread(pipe.recv):
        pipe.send(heard if wanted == "heard" else None)
        for log in heard.values():
            log.clear()


def _main(*arguments):
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    asyncio.run(_serve(*arguments))


class Fleet:
    def __init__(self, port, is_sru, pipe):
        self.port, self._scheme, self._pipe = port, "http://" * is_sru, pipe

    def address(self, number):
        return f"{self._scheme}{host_address(number)}:{self.port}/Default"

    def heard(self, wanted="heard"):
        """Since the last call: for each host, its requests and the size of each reply."""
        self._pipe.send(wanted)
        return self._pipe.recv()


@contextmanager
def playback(origin_ports, hosts, delay, is_sru=False):
    """Host n plays origin n modulo their number."""
    context, port = multiprocessing.get_context("spawn"), free_port()
    ours, theirs = context.Pipe()
    process = context.Process(target=_main, args=(origin_ports, hosts, port, delay, is_sru, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        yield Fleet(port, is_sru, ours)
    finally:
        process.kill()
        process.join()
