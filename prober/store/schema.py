"""The tables. A released migration is never edited: a change is a new one, and a new `FORMAT`."""

from sqlite_utils import Database, Migrations

from prober.store.format import MIGRATION_SET

migrations = Migrations(MIGRATION_SET)

_TABLES = """
CREATE TABLE targets (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    address TEXT NOT NULL UNIQUE,
    protocol TEXT NOT NULL,
    tags TEXT NOT NULL,
    added_at TEXT NOT NULL
);
CREATE TABLE logins (
    target_id INTEGER PRIMARY KEY REFERENCES targets (id) ON DELETE CASCADE,
    user TEXT NOT NULL,
    password TEXT NOT NULL,
    user_group TEXT NOT NULL,
    token TEXT NOT NULL
);
CREATE TABLE audits (
    id INTEGER PRIMARY KEY,
    target_id INTEGER NOT NULL REFERENCES targets (id) ON DELETE CASCADE,
    started_at TEXT NOT NULL,
    finished_at TEXT NOT NULL,
    depth TEXT NOT NULL,
    status TEXT NOT NULL,
    requests INTEGER NOT NULL,
    cause TEXT,
    error TEXT
);
CREATE INDEX audits_by_target ON audits (target_id);
CREATE TABLE observations (
    id INTEGER PRIMARY KEY,
    audit_id INTEGER NOT NULL REFERENCES audits (id) ON DELETE CASCADE,
    at TEXT NOT NULL,
    operation TEXT NOT NULL,
    request TEXT NOT NULL,
    purpose TEXT NOT NULL,
    seconds REAL NOT NULL,
    hits INTEGER,
    diagnostic INTEGER,
    diagnostic_set TEXT,
    diagnostic_detail TEXT,
    error TEXT
);
CREATE INDEX observations_by_audit ON observations (audit_id);
CREATE TABLE profiles (
    target_id INTEGER PRIMARY KEY REFERENCES targets (id) ON DELETE CASCADE,
    audited_at TEXT,
    language TEXT NOT NULL,
    traits TEXT NOT NULL,
    explain_summary TEXT
);
CREATE TABLE claims (
    target_id INTEGER NOT NULL REFERENCES profiles (target_id) ON DELETE CASCADE,
    title TEXT NOT NULL,
    names TEXT NOT NULL,
    attributes TEXT NOT NULL,
    relations TEXT NOT NULL,
    search INTEGER NOT NULL,
    scan INTEGER,
    sort INTEGER
);
CREATE INDEX claims_by_target ON claims (target_id);
CREATE TABLE findings (
    target_id INTEGER NOT NULL REFERENCES profiles (target_id) ON DELETE CASCADE,
    attributes TEXT NOT NULL,
    is_rule INTEGER NOT NULL,
    verdict TEXT NOT NULL,
    reason TEXT NOT NULL,
    diagnostic INTEGER,
    diagnostic_set TEXT,
    diagnostic_detail TEXT,
    evidence TEXT NOT NULL
);
CREATE INDEX findings_by_target ON findings (target_id);
CREATE VIEW verdicts AS
    SELECT name AS target, attributes, is_rule, verdict, diagnostic, reason
    FROM findings JOIN targets ON targets.id = findings.target_id
"""


@migrations()
def m001_first_tables(db: Database) -> None:
    for statement in _TABLES.split(";"):
        db.execute(statement)
    db.execute("PRAGMA user_version = 1")
