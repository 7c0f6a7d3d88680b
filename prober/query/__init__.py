"""Queries: one immutable tree, with PQF and CQL in and out."""

from prober.errors import QueryError
from prober.query.cql import parse_cql, to_cql
from prober.query.pqf import parse_pqf, to_pqf
from prober.query.tree import Clause, Language, Query, operands_of

__all__ = ["language_of", "parse_cql", "parse_pqf", "parse_query", "query_text", "to_cql", "to_pqf"]


def parse_query(text: str, language: str | None = None) -> Query:
    """Read a query: PQF if it starts with `@`, else CQL, unless `language` says which."""
    start = text.lstrip()[:1]
    if not start:
        raise QueryError("the query is empty")
    if language not in (None, Language.PQF, Language.CQL):
        raise QueryError(f"unknown query language {language!r}: use pqf or cql")
    is_pqf = language == Language.PQF if language else start == "@"
    return parse_pqf(text) if is_pqf else parse_cql(text)


def language_of(query: Query) -> Language:
    return Language.CQL if isinstance(next(operands_of(query)), Clause) else Language.PQF


def query_text(query: Query) -> str:
    """The query in the language that it is in."""
    return to_cql(query) if language_of(query) is Language.CQL else to_pqf(query)
