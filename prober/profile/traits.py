"""What an audit learns of a target besides its leaves."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traits:
    """None, or an empty tuple, means that it was not found out."""

    implementation: str | None = None
    implementation_version: str | None = None
    protocol_version: str | None = None
    options: tuple[str, ...] = ()
    """What the Init response offers, which need not be true."""
    http_method: str | None = None
    """For SRU: `get`, `post` or `soap`."""
    language: str | None = None
    """`pqf` or `cql`. An SRU server that refuses CQL may take PQF in `x-pquery`."""
