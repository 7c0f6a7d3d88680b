"""The built-in server: MARC files, indexed in SQLite."""
