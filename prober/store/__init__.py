"""The cache: targets, audits and their evidence, in SQLite."""
