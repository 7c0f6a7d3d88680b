"""Write to the cache. Each method is one transaction."""

import json
import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from prober.errors import CacheError, ProberError
from prober.profile import serial
from prober.profile.evidence import Finding, Observation
from prober.profile.merge import merged, with_lessons
from prober.profile.profile import Profile
from prober.query.tree import Language
from prober.session.log import now
from prober.store.cache import LEARNING, Cache
from prober.store.format import sqlite_errors
from prober.target import Target

_OWNER_ONLY = 0o600


@dataclass(frozen=True)
class AuditResult:
    target: Target
    depth: str
    started_at: str
    observations: tuple[Observation, ...]
    profile: Profile | None = None
    """None if the audit failed."""
    cause: str | None = None
    error: str | None = None

    @property
    def status(self) -> str:
        return "ok" if self.profile else "failed"


class Store(Cache):
    """Opening it creates the file, if there is none."""

    def _open(self) -> sqlite3.Connection:
        if self.path.is_dir():
            raise CacheError(f"the cache {self.path} is a folder: name a file")
        if not self.path.exists():
            with sqlite_errors(self.path):
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self.path.touch()
        connection = super()._open()
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = FAST")
        return connection

    def add_target(self, target: Target) -> Target:
        """Register a target. For a known address, take any new name, login and tags."""
        if not target.name.strip() or not target.name.isprintable():
            raise ProberError("a target's name must be printable text, and not blank")
        address = str(target.address)
        with self._transaction("IMMEDIATE"):
            known = self.find_target(address)
            namesake = self._rows("SELECT address FROM targets WHERE name = ?", target.name)
            if namesake and namesake[0]["address"] != address:
                raise CacheError(f"the name {target.name} is taken, by {namesake[0]['address']}")
            if known:
                name = known.name if target.name == address else target.name
                tags = known.tags + target.tags
                target = Target(name, known.address, target.login or known.login, tags)
            target = replace(target, tags=tuple(sorted(set(target.tags))))
            self._connection.execute(
                "INSERT INTO targets (name, address, protocol, tags, added_at) VALUES (?,?,?,?,?)"
                " ON CONFLICT (address) DO UPDATE SET name = excluded.name, tags = excluded.tags",
                (target.name, address, target.address.protocol, _cell(target.tags), now()),
            )
            if login := target.login:
                self._make_private()
                self._connection.execute(
                    "REPLACE INTO logins VALUES (?,?,?,?,?)",
                    (self._id(target), login.user, login.password, login.group, login.token),
                )
        return target

    def remove_target(self, target: Target) -> None:
        with self._transaction("IMMEDIATE"):
            self._connection.execute("DELETE FROM targets WHERE id = ?", (self._id(target),))

    def save_audit(self, result: AuditResult) -> None:
        """The observations are always kept. The profile changes only if the audit completed."""
        with self._transaction("IMMEDIATE"):
            offset = self._write_audit(result)
            if result.profile:
                new = replace(result.profile, findings=_shifted(result.profile.findings, offset))
                old = self.find_profile(result.target.name)
                self._write_profile(self._id(result.target), merged(old, new) if old else new)

    def save_lessons(
        self,
        target: Target,
        language: Language,
        lessons: Sequence[Finding],
        observations: Sequence[Observation],
    ) -> None:
        """Add what a live search learnt. `language` counts only if there is no profile yet."""
        cited = {id_ for lesson in lessons for id_ in lesson.evidence}
        evidence = tuple(seen for seen in observations if seen.id in cited)
        with self._transaction("IMMEDIATE"):
            old = self.find_profile(target.name) or Profile(target.name, language)
            offset = self._write_audit(AuditResult(target, LEARNING, evidence[0].at, evidence, old))
            self._write_profile(self._id(target), with_lessons(old, _shifted(lessons, offset)))

    def _write_audit(self, result: AuditResult) -> int:
        """A session numbers its observations from 1. Gives what was added to those numbers."""
        audit = {
            "target_id": self._id(result.target),
            "started_at": result.started_at,
            "finished_at": now(),
            "depth": result.depth,
            "status": result.status,
            "requests": len(result.observations),
            "cause": result.cause,
            "error": result.error,
        }
        self._insert("audits", [audit])
        audit_id = self._rows("SELECT last_insert_rowid() AS id")[0]["id"]
        offset: int = self._rows("SELECT coalesce(max(id), 0) AS id FROM observations")[0]["id"]
        rows = map(serial.observation_to_json, result.observations)
        self._insert(
            "observations", (r | {"id": r["id"] + offset, "audit_id": audit_id} for r in rows)
        )
        return offset

    def _write_profile(self, target_id: int, profile: Profile) -> None:
        self._connection.execute("DELETE FROM profiles WHERE target_id = ?", (target_id,))
        summary = serial.explain_to_json(profile.explain) if profile.explain else None
        indexes = summary.pop("indexes") if summary else []
        owner = {"target_id": target_id}
        head = {
            "audited_at": profile.audited_at,
            "language": profile.language,
            "traits": serial.traits_to_json(profile.traits),
            "explain_summary": summary,
        }
        self._insert("profiles", [owner | head])
        self._insert("claims", (owner | index for index in indexes))
        self._insert("findings", (owner | serial.finding_to_json(f) for f in profile.findings))

    def _insert(self, table: str, rows: Iterable[dict[str, Any]]) -> None:
        if listed := list(rows):
            columns, marks = ", ".join(listed[0]), ", ".join("?" * len(listed[0]))
            self._connection.executemany(
                f"INSERT INTO {table} ({columns}) VALUES ({marks})",
                ([_cell(value) for value in row.values()] for row in listed),
            )

    def _id(self, target: Target) -> int:
        rows = self._rows("SELECT id FROM targets WHERE address = ?", str(target.address))
        if not rows:
            raise CacheError(f"{target.name} is no longer in the cache")
        return int(rows[0]["id"])

    def _make_private(self) -> None:
        for suffix in ("", "-wal", "-shm"):
            file = Path(f"{self.path}{suffix}")
            if file.exists():
                file.chmod(_OWNER_ONLY)


def _shifted(findings: Iterable[Finding], offset: int) -> tuple[Finding, ...]:
    return tuple(replace(f, evidence=tuple(id_ + offset for id_ in f.evidence)) for f in findings)


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, ensure_ascii=False)
    if isinstance(value, str) and not value.isascii():
        return value.encode("utf-8", "backslashreplace").decode()
    return value
