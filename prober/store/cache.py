"""Read the cache. This loads nothing but the standard library's sqlite3."""

import difflib
import json
import os
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from prober.errors import CacheError
from prober.profile import serial
from prober.profile.evidence import Observation
from prober.profile.profile import Profile
from prober.query.tree import Language
from prober.store.format import FORMAT, connect, format_of, sqlite_errors
from prober.target import Login, Target, looks_like_address, parse_target

LEARNING = "learning"
"""The depth of a row in `audits` that holds what a live search learnt."""

_JSON_COLUMNS = {"tags", "traits", "explain_summary", "names", "relations", "evidence"}
_TARGETS = "SELECT * FROM targets LEFT JOIN logins ON logins.target_id = targets.id"


@dataclass(frozen=True)
class AuditSummary:
    finished_at: str
    depth: str
    status: str
    requests: int
    error: str | None


class Cache:
    """The stored profiles. One `Cache` may be shared between threads."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._lock = threading.RLock()
        self._connection = self._open()

    def _open(self) -> sqlite3.Connection:
        if not self.path.is_file():
            raise CacheError(f"there is no cache at {self.path}: run `prober audit` first")
        if format_of(self.path) < FORMAT:
            from prober.store.migrate import migrate

            migrate(self.path)
        with sqlite_errors(self.path):
            return connect(self.path, "rw")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def profile(self, target: str) -> Profile:
        """The profile of a target, given by its name or its address."""
        found = self.target(target)
        profile = self.find_profile(found.name)
        if profile is None:
            raise CacheError(f"{found.name} has no profile yet: run `prober audit` on it")
        return profile

    def targets(self) -> list[Target]:
        return [_target(row) for row in self._rows(f"{_TARGETS} ORDER BY name")]

    def target(self, text: str) -> Target:
        if found := self.find_target(text):
            return found
        if looks_like_address(text):
            raise CacheError(f"{parse_target(text).name} is not in the cache: audit it first")
        close = difflib.get_close_matches(text, [target.name for target in self.targets()], n=1)
        hint = f"did you mean {close[0]}?" if close else "an address is host:port/database or a URL"
        raise CacheError(f"no target is named {text!r}; {hint}")

    def find_target(self, text: str) -> Target | None:
        rows = self._rows(f"{_TARGETS} WHERE name = ?", text.strip()) if text.isprintable() else []
        if not rows and looks_like_address(text):
            rows = self._rows(f"{_TARGETS} WHERE address = ?", str(parse_target(text).address))
        return _target(rows[0]) if rows else None

    def last_audit(self, name: str) -> AuditSummary | None:
        rows = self._rows(
            "SELECT finished_at, depth, status, requests, error FROM audits"
            " WHERE target_id = (SELECT id FROM targets WHERE name = ?) AND depth != ?"
            " ORDER BY id DESC LIMIT 1",
            name,
            LEARNING,
        )
        return AuditSummary(**rows[0]) if rows else None

    def observations(self, ids: Iterable[int]) -> list[Observation]:
        """The requests behind a verdict."""
        rows = self._rows(
            "SELECT * FROM observations WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id",
            json.dumps(list(ids)),
        )
        return [serial.observation_from_json(row) for row in rows]

    def find_profile(self, name: str) -> Profile | None:
        with self._transaction():
            return self._profile(name)

    def _profile(self, name: str) -> Profile | None:
        heads = self._rows(
            "SELECT profiles.* FROM profiles JOIN targets ON id = target_id WHERE name = ?", name
        )
        if not heads:
            return None
        head, explain = heads[0], None
        of_target = "SELECT * FROM {} WHERE target_id = ? ORDER BY rowid"
        if head["explain_summary"]:
            rows = self._rows(of_target.format("claims"), head["target_id"])
            indexes = [row | {"attributes": json.loads(row["attributes"])} for row in rows]
            explain = serial.explain_from_json(head["explain_summary"] | {"indexes": indexes})
        findings = self._rows(of_target.format("findings"), head["target_id"])
        return Profile(
            name,
            Language(head["language"]),
            tuple(map(serial.finding_from_json, findings)),
            serial.traits_from_json(head["traits"]),
            explain,
            head["audited_at"],
        )

    @contextmanager
    def _transaction(self, kind: str = "DEFERRED") -> Iterator[None]:
        """A reader inside one sees one state of the file, even while an audit is saved."""
        with self._lock, sqlite_errors(self.path):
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

    def _rows(self, sql: str, *parameters: object) -> list[dict[str, Any]]:
        with self._lock, sqlite_errors(self.path):
            cursor = self._connection.execute(sql, parameters)
            names = [column[0] for column in cursor.description]
            rows = [dict(zip(names, row, strict=True)) for row in cursor]
        for name in _JSON_COLUMNS.intersection(names):
            for row in rows:
                row[name] = row[name] and json.loads(row[name])
        return rows


def _target(row: dict[str, Any]) -> Target:
    login = Login(*(row[column] or "" for column in ("user", "password", "user_group", "token")))
    return Target(row["name"], parse_target(row["address"]).address, login, tuple(row["tags"]))
