"""Which column holds what."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

from prober.resources import table


def _squeezed(title: str) -> str:
    title = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", title[:200])
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", title).casefold()))


@cache
def _known() -> dict[str, tuple[int, str]]:
    return {
        _squeezed(title): (rank, field)
        for field, titles in table("data/columns.toml").items()
        for rank, title in enumerate(titles)
    }


@lru_cache(maxsize=1024)
def _ranked_field(title: str) -> tuple[int, str] | None:
    return _known().get(_squeezed(title))


def field_of(title: str) -> str | None:
    found = _ranked_field(title)
    return found[1] if found else None


def columns_of(titles: Sequence[str]) -> dict[str, int]:
    """The position of each field of `data/columns.toml` that is among the titles."""
    known = [(found, at) for at, title in enumerate(titles) if (found := _ranked_field(title))]
    columns = {field: at for (_, field), at in sorted(known, reverse=True)}
    servers = [at for (_, field), at in sorted(known) if field == "server"]
    if servers and "host" not in columns and ("url" not in columns or "port" in columns):
        columns["host"] = servers.pop(0)
    if servers:
        columns.setdefault("name", servers[0])
    columns.pop("server", None)
    return columns


def locates(columns: dict[str, int]) -> bool:
    return "url" in columns or "host" in columns
