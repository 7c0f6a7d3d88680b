"""Write to the cache. Each method is one transaction."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import astuple, dataclass, replace

from prober.errors import CacheError, ProberError
from prober.profile import serial
from prober.profile.claims import Explain
from prober.profile.evidence import Finding, Observation
from prober.profile.merge import merged, with_lessons
from prober.profile.profile import Profile
from prober.query.tree import Language
from prober.session.log import now
from prober.store.cache import LEARNING, Cache
from prober.store.format import make_private, sqlite_errors
from prober.store.sql import Sql
from prober.target import Login, Protocol, Target, probes_named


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

    def _open(self) -> Sql:
        if self.path.is_dir():
            raise CacheError(f"the cache {self.path} is a folder: name a file")
        if not self.path.exists():
            with sqlite_errors(self.path):
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self.path.touch()
        sql = super()._open()
        # In WAL mode, NORMAL may lose the last audits to a power cut, but never a part of one.
        for pragma in ("foreign_keys = ON", "secure_delete = FAST", "synchronous = NORMAL"):
            sql.execute(f"PRAGMA {pragma}")
        return sql

    def writing(self) -> AbstractContextManager[None]:
        """All that is written inside the block is one transaction."""
        return self.sql.transaction("IMMEDIATE")

    def add_target(self, target: Target) -> Target:
        """Register a target. For a known address, take any new name, login, tags and skips."""
        with self.writing():
            if known := self.target_at(target.address):
                target = replace(
                    known,
                    name=known.name if target.name == str(target.address) else target.name,
                    login=known.login.updated(target.login),
                    tags=known.tags + target.tags,
                    skips=known.skips + target.skips,
                )
            return self.put_target(target)

    def put_target(self, target: Target) -> Target:
        """Make the register's entry for the target's address just this."""
        if not target.name.strip() or not target.name.isprintable():
            raise ProberError("a target's name must be printable text, and not blank")
        address, login = target.address, target.login
        target = replace(
            target, tags=tuple(sorted(set(target.tags))), skips=probes_named(target.skips)
        )
        with self.writing():
            namesake, known = self.target_named(target.name), self.target_at(address)
            if namesake and namesake.address != address:
                raise CacheError(f"the name {target.name} is taken, by {namesake.address}")
            self.sql.execute(
                "INSERT INTO targets (name, address, protocol, tags, enabled, skips, added_at)"
                " VALUES (?,?,?,?,?,?,?) ON CONFLICT (address) DO UPDATE SET name = excluded.name,"
                " tags = excluded.tags, enabled = excluded.enabled, skips = excluded.skips",
                *(target.name, str(address), address.protocol),
                *(target.tags, target.enabled, target.skips, now()),
            )
            if login:
                make_private(self.path)
            if login != (known.login if known else Login()):
                self.sql.execute("DELETE FROM logins WHERE target_id = ?", self._id(target))
                if login:
                    row = (self._id(target), *astuple(login), now())
                    self.sql.execute("INSERT INTO logins VALUES (?,?,?,?,?,?,?)", *row)
        return target

    def save_claims(self, target: Target, claims: Explain) -> bool:
        """Keep what a list says of a target that has no evidence yet. Whether that is new."""
        with self.writing():
            old = self.find_profile(target.name)
            if old and (old.findings or old.explain == claims):
                return False
            language = Language.CQL if target.address.protocol is Protocol.SRU else Language.PQF
            self._write_profile(self._id(target), Profile(target.name, language, explain=claims))
            return True

    def remove_target(self, target: Target) -> None:
        with self.writing():
            self.sql.execute("DELETE FROM targets WHERE id = ?", self._id(target))

    def save_audit(self, result: AuditResult) -> None:
        """The observations are always kept. The profile changes only if the audit completed."""
        with self.writing():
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
        with self.writing():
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
        self.sql.insert("audits", [audit])
        audit_id = self.sql.rows("SELECT last_insert_rowid() AS id")[0]["id"]
        offset: int = self.sql.rows("SELECT coalesce(max(id), 0) AS id FROM observations")[0]["id"]
        rows = map(serial.observation_to_json, result.observations)
        self.sql.insert(
            "observations", (r | {"id": r["id"] + offset, "audit_id": audit_id} for r in rows)
        )
        return offset

    def _write_profile(self, target_id: int, profile: Profile) -> None:
        self.sql.execute("DELETE FROM profiles WHERE target_id = ?", target_id)
        summary = serial.explain_to_json(profile.explain) if profile.explain else None
        indexes = summary.pop("indexes") if summary else []
        owner = {"target_id": target_id}
        head = {
            "audited_at": profile.audited_at,
            "language": profile.language,
            "traits": serial.traits_to_json(profile.traits),
            "explain_summary": summary,
        }
        self.sql.insert("profiles", [owner | head])
        self.sql.insert("claims", (owner | index for index in indexes))
        self.sql.insert("findings", (owner | serial.finding_to_json(f) for f in profile.findings))

    def _id(self, target: Target) -> int:
        rows = self.sql.rows("SELECT id FROM targets WHERE address = ?", str(target.address))
        if not rows:
            raise CacheError(f"{target.name} is no longer in the cache")
        return int(rows[0]["id"])


def _shifted(findings: Iterable[Finding], offset: int) -> tuple[Finding, ...]:
    return tuple(replace(f, evidence=tuple(id_ + offset for id_ in f.evidence)) for f in findings)
