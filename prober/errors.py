"""The errors that reach a user. The text of each is one line that names the cause."""


class ProberError(Exception):
    """Bad input: a query, an address, a file or a cache that cannot be used."""


class QueryError(ProberError):
    """A query that cannot be read, or cannot be said in the language asked for."""


class QuerySyntaxError(QueryError):
    """`column` counts characters from 1."""

    def __init__(self, problem: str, query: str, column: int) -> None:
        super().__init__(f"{problem} at column {column}")
        self.query = query
        self.column = column


class CacheError(ProberError):
    """A cache that cannot be opened, or that does not hold what was asked for."""
