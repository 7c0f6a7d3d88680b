"""Our own server, on a thread of the test process."""

import asyncio
import threading
from contextlib import contextmanager

from prober.catalog.engine import Catalog
from prober.catalog.habit_file import read_habits
from prober.catalog.habits import Misbehaving
from prober.catalog.loading import temporary_index
from prober.listener import listening
from prober.records.mapping import default_mapping
from prober.records.marc import Field, MarcRecord
from prober.tomlfile import Table


def marc(*lines, leader="00000nam  2200000 a 4500"):
    """Each line is as in `245 $aTitle$bSubtitle`, or `001 text`."""
    fields = []
    for line in lines:
        tag, text = line[:3], line[4:]
        if text.startswith("$"):
            fields.append(Field(tag, "  ", tuple((p[0], p[1:]) for p in text.split("$")[1:])))
        else:
            fields.append(Field(tag, "", (("", text),)))
    return MarcRecord(leader, tuple(fields))


@contextmanager
def engine_for(records, mapping=None, **options):
    mapping = mapping or default_mapping()
    with temporary_index(((r, r.guess_type(), "test") for r in records), mapping) as database:
        yield Catalog(database, mapping, **options)


def with_habits(engine, habits):
    if isinstance(habits, str):
        habits = read_habits(Table.parse(habits, "habits"))
    return Misbehaving(engine, habits).connect


@contextmanager
def served(engine, habits=None, limits=None, port=0):
    """Yields the address, as Z39.50 takes it."""
    connect = (lambda: engine) if habits is None else with_habits(engine, habits)
    with serving(connect, limits, port) as address:
        yield address


@contextmanager
def serving(connect, limits=None, port=0, host="127.0.0.1"):
    loop = asyncio.new_event_loop()
    server = listening(connect, host, port, limits=limits)
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    port = asyncio.run_coroutine_threadsafe(server.__aenter__(), loop).result(10)
    try:
        yield f"{host}:{port}/Default"
    finally:
        asyncio.run_coroutine_threadsafe(server.__aexit__(None, None, None), loop).result(10)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
