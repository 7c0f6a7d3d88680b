"""A server that a test can alter, stop and start again, and that notes what it is asked."""

import time
from contextlib import ExitStack

from prober.serving.backend import Layer
from tests.support.catalogs import serving, with_habits
from tests.support.real_servers import free_port


class Changing:
    def __init__(self, engine, habits="", host="127.0.0.1"):
        self.engine, self.habits = engine, habits
        self.host, self.port = host, free_port()
        self.address = f"{host}:{self.port}/Default"
        self.times, self.logins, self.services = [], [], []
        self.connections = self.most_connections = 0
        self.on_search = None
        """Called with the number of searches so far. It may raise, as a backend does."""
        self._stack = ExitStack()

    def __enter__(self):
        connect = with_habits(self.engine, self.habits)
        server = serving(lambda: _Watch(connect(), self), port=self.port, host=self.host)
        self._stack.enter_context(server)
        return self

    def __exit__(self, *_):
        self._stack.close()

    def restart(self, habits=None, engine=None):
        self._stack.close()
        self.habits, self.engine = self.habits if habits is None else habits, engine or self.engine
        self.__enter__()


class _Watch(Layer):
    def __init__(self, inner, server):
        super().__init__(inner)
        self._server = server
        server.connections += 1
        server.most_connections = max(server.most_connections, server.connections)

    @property
    def wants_to_hang_up(self):
        return self.inner.wants_to_hang_up

    async def open(self, login):
        self._server.logins.append(login)
        await self.inner.open(login)

    async def begin(self, service):
        self._server.services.append(service)
        if service in ("search", "scan", "sort"):
            self._server.times.append(time.monotonic())
        await self.inner.begin(service)

    async def search(self, database, query, sets):
        if self._server.on_search:
            query = self._server.on_search(len(self._server.times)) or query
        return await self.inner.search(database, query, sets)

    async def close(self):
        self._server.connections -= 1
        await self.inner.close()
