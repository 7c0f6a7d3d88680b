"""Create a cache, or bring an older one up to date."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from sqlite_utils import Database

from prober.store.format import connect, make_private, sqlite_errors
from prober.store.schema import migrations


def migrate(path: Path) -> None:
    with sqlite_errors(path), closing(connect(path, "rw")) as connection:
        _use_wal(connection)
        connection.execute("PRAGMA secure_delete = FAST")
        # The write lock is taken first, so that two processes do not both migrate.
        connection.execute("BEGIN IMMEDIATE")
        migrations.apply(Database(connection, execute_plugins=False))
        holds_logins = connection.execute("SELECT count(*) FROM logins").fetchone()[0]
        if holds_logins:
            make_private(path)
        connection.commit()


def _use_wal(connection: sqlite3.Connection) -> None:
    """SQLite's busy time-out does not cover this change."""
    for attempts_left in reversed(range(50)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not attempts_left or "locked" not in str(error):
                raise
            time.sleep(0.1)
