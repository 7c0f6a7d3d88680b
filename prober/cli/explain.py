"""`prober explain`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prober.cli.options import DEFAULT_DB, DEFAULT_TIMEOUT, Db, Json, Timeout
from prober.cli.output import print_json, print_table, say, warn
from prober.errors import ProberError
from prober.target import Target, looks_like_address, parse_target

if TYPE_CHECKING:
    from prober.profile.claims import Explain, Index


def explain(
    source: Annotated[
        str, typer.Argument(metavar="TARGET|FILE", help="A target to ask, or a saved record.")
    ],
    timeout: Timeout = DEFAULT_TIMEOUT,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Print what a server claims in its Explain record. Nothing is stored."""
    import asyncio

    from prober.explain.document import read_explain_file
    from prober.profile.serial import explain_to_json
    from prober.session.errors import SessionError

    target = _target(source, db)
    name = target.name if target else source
    try:
        claims = asyncio.run(_ask(target, timeout)) if target else read_explain_file(Path(source))
    except SessionError as error:
        if json:
            print_json({"target": name, "error": str(error), "cause": error.trouble})
        warn(f"{name}: {error}")
        raise typer.Exit(1) from None
    if json:
        found = explain_to_json(claims) if claims else {"source": None, "indexes": []}
        print_json({"target": name, **found})
    elif claims:
        _print(claims)
    else:
        say(f"{name} has no Explain. `prober audit` finds out what it can do all the same.")


def _target(source: str, db: Path) -> Target | None:
    """None for a file. A mistyped path must not be taken for a host and connected to."""
    import os.path

    from prober.store.cache import Cache

    if os.path.isfile(source):  # noqa: PTH113  (Path.is_file raises on a very long name.)
        return None
    first = source.partition("/")[0]
    is_path = ":" not in first and (
        "." not in first.strip(".") or source.lower().endswith((".xml", ".txt"))
    )
    if db.exists():
        with Cache(db) as cache:
            known = cache.find_target(source) if not is_path else None
            if known := known or next((t for t in cache.targets() if t.name == source), None):
                return known
    if (is_path and first != "localhost") or not looks_like_address(source):
        raise ProberError(f"{source} is not a file, a registered target or an address")
    return parse_target(source)


async def _ask(target: Target, timeout: float) -> "Explain | None":
    from prober.fleet.connect import Connector

    async with Connector(timeout=timeout).session(target) as session:
        return await session.explain()


def _print(claims: "Explain") -> None:
    address = f"{claims.host}:{claims.port or ''}".strip(":")
    for label, text in (
        ("Title", claims.title),
        ("About", claims.description),
        ("Server", " ".join(filter(None, (claims.server, claims.protocol, address)))),
        ("Database", claims.database),
        ("Records", claims.record_count),
        ("Syntaxes", ", ".join(claims.record_syntaxes)),
        ("Schemas", ", ".join(claims.schemas)),
        ("Databases", ", ".join(claims.databases)),
        ("Indexes", str(len(claims.indexes))),
    ):
        if text:
            say(f"{label + ':':<11}{text}")
    if claims.indexes:
        say()
        print_table(("Index", "Search as", "Takes"), map(_row, claims.indexes))


def _row(index: "Index") -> tuple[str, str, str]:
    values: dict[int, list[str]] = {}
    for attribute in index.attributes:
        values.setdefault(attribute.type, []).append(str(attribute.value))
    listed = {type_: f"{type_}={','.join(found)}" for type_, found in sorted(values.items())}
    names = filter(None, (*index.names, listed.pop(1, "")))
    return index.title, " ".join(names), " ".join((*index.relations, *listed.values()))
