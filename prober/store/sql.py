"""One connection to the cache, which threads may share."""

import json
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prober.store.format import connect, sqlite_errors

Row = dict[str, Any]

_to_json = json.JSONEncoder(ensure_ascii=False).encode
_JSON_COLUMNS = {
    "tags",
    "skips",
    "traits",
    "explain_summary",
    "names",
    "relations",
    "leaves",
    "about",
}


class Sql:
    """Lists and dicts go in as JSON. Every failure is a `CacheError`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.RLock()
        self._defined: set[str] = set()
        with sqlite_errors(path):
            self._connection = connect(path, "rw")

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    @contextmanager
    def transaction(self, kind: str = "DEFERRED") -> Iterator[None]:
        """A reader inside one sees one state of the file, even while an audit is saved."""
        with self._lock, sqlite_errors(self._path):
            if self._connection.in_transaction:
                yield
                return
            self._connection.execute(f"BEGIN {kind}")
            try:
                yield
                self._connection.commit()
            except BaseException:
                self._connection.rollback()
                raise

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        with self._lock, sqlite_errors(self._path):
            cursor = self._run(sql, parameters)
            names = [column[0] for column in cursor.description]
            rows = [dict(zip(names, row, strict=True)) for row in cursor]
        for name in _JSON_COLUMNS.intersection(names):
            for row in rows:
                row[name] = row[name] and json.loads(row[name])
        return rows

    def tuples(self, sql: str, *parameters: object) -> list[Any]:
        with self._lock, sqlite_errors(self._path):
            return self._run(sql, parameters).fetchall()

    def named(self, sql: str, parameters: Mapping[str, object]) -> list[Any]:
        """As `tuples`, for parameters as in `:name`."""
        with self._lock, sqlite_errors(self._path):
            return self._connection.execute(sql, parameters).fetchall()

    def define(self, name: str, function: Callable[[str, str], bool]) -> None:
        if name not in self._defined:
            with self._lock:
                self._connection.create_function(name, 2, function, deterministic=True)
            self._defined.add(name)

    def value(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.tuples(sql, *parameters)
        return rows[0][0] if rows else None

    def execute(self, sql: str, *parameters: object) -> int:
        """Gives the id of the row that was inserted last."""
        with self._lock, sqlite_errors(self._path):
            return self._run(sql, parameters).lastrowid or 0

    def insert(self, table: str, rows: Iterable[Row]) -> None:
        if listed := list(rows):
            cells = ([*map(_cell, row.values())] for row in listed)
            self.insert_plain(f"{table} ({', '.join(listed[0])})", cells)

    def insert_plain(self, columns: str, rows: Iterable[Sequence[object]]) -> None:
        """For many rows of numbers and text, as in `table (a, b)`. Only inside a transaction."""
        if listed := list(rows):
            statement = f"INSERT INTO {columns} VALUES ({', '.join('?' * len(listed[0]))})"
            done = self._connection.total_changes
            try:
                self._connection.executemany(statement, listed)
            except UnicodeEncodeError:
                rest = listed[self._connection.total_changes - done :]
                self._connection.executemany(statement, ([*map(_cell, row)] for row in rest))

    def _run(self, sql: str, parameters: Iterable[object]) -> sqlite3.Cursor:
        return self._connection.execute(sql, [*map(_cell, parameters)])


def _cell(value: Any) -> Any:
    if type(value) in (list, tuple, dict):
        value = _to_json(value)
    elif not isinstance(value, str):
        return value
    # The driver binds a plain str much faster than an enum.
    return str(value) if value.isascii() else value.encode("utf-8", "backslashreplace").decode()
