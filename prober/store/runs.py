"""Runs over the fleet, so that one that was cut short can be taken up again."""

from dataclasses import dataclass

from prober.clock import now
from prober.store.cache import LEARNING, Cache
from prober.store.store import Store


@dataclass(frozen=True)
class Run:
    id: int
    started_at: str
    finished_at: str | None = None


def last_run(cache: Cache, selection: str) -> Run | None:
    query = "SELECT id, started_at, finished_at FROM runs WHERE selection = ? ORDER BY id DESC"
    return next((Run(**row) for row in cache.sql.rows(f"{query} LIMIT 1", selection)), None)


def begin_run(store: Store, selection: str) -> Run:
    at = now()
    return Run(store.sql.execute("INSERT INTO runs VALUES (NULL, ?, ?, NULL)", selection, at), at)


def finish_run(store: Store, run: Run) -> None:
    store.sql.execute("UPDATE runs SET finished_at = ? WHERE id = ?", now(), run.id)


def last_successes(cache: Cache) -> dict[str, str]:
    """When each target's last good audit ended, or "" if it has had none."""
    rows = cache.sql.rows(
        "SELECT name, (SELECT finished_at FROM audits WHERE target_id = targets.id"
        " AND status = 'ok' AND depth != ? ORDER BY id DESC LIMIT 1) AS at FROM targets",
        LEARNING,
    )
    return {row["name"]: row["at"] or "" for row in rows}
