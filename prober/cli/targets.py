"""`prober targets`: the register. None of these commands connects."""

from dataclasses import replace
from typing import Annotated

import typer

from prober.cli.options import DEFAULT_DB, Db, Json, TargetArgument, new_app
from prober.cli.output import print_json, print_table, say
from prober.errors import ProberError
from prober.target import Login, Target, parse_target

app = new_app("Keep the register of targets.")


def _as_json(target: Target) -> dict[str, object]:
    return {
        "name": target.name,
        "address": str(target.address),
        "protocol": target.address.protocol,
        "tags": target.tags,
        "has_login": bool(target.login),
    }


@app.command()
def add(
    address: Annotated[
        str, typer.Argument(help="host:port/database, or the URL of an SRU server.")
    ],
    name: Annotated[str | None, typer.Option(help="Default: the address.")] = None,
    tag: Annotated[list[str] | None, typer.Option(help="May be repeated.")] = None,
    user: str = "",
    password: Annotated[str, typer.Option(help="env:NAME reads it from the environment.")] = "",
    group: Annotated[str, typer.Option(help="The group of a Z39.50 user.")] = "",
    auth: Annotated[str, typer.Option(help="Z39.50 open authentication: user/password.")] = "",
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Register a target, or give a known one a new name, login or tag."""
    from prober.store.store import Store

    if auth and (user or password or group):
        raise ProberError("give either --auth, or --user and --password")
    target = parse_target(address)
    login = target.login.updated(Login(user, password, group, auth))
    name = target.name if name is None else name.strip()
    with Store(db) as store:
        target = store.add_target(replace(target, name=name, login=login, tags=tuple(tag or ())))
    if json:
        print_json(_as_json(target))
    else:
        say(
            f"Registered {target.name}"
            + f" ({target.address})" * (target.name != str(target.address))
        )


@app.command("list")
def list_(db: Db = DEFAULT_DB, json: Json = False) -> None:
    """List the targets, each with its last audit."""
    from prober.store.cache import Cache

    rows = []
    if db.exists():
        with Cache(db) as cache:
            for target in cache.targets():
                last = cache.last_audit(target.name)
                audit = {"status": last and last.status, "audited_at": last and last.finished_at}
                rows.append(_as_json(target) | audit | {"tags": list(target.tags)})
    if json:
        for row in rows:
            print_json(row)
    elif rows:
        columns = ("name", "address", "protocol", "tags", "status", "audited_at")
        cells = (
            [", ".join(v) if isinstance(v, list) else v for v in map(r.get, columns)] for r in rows
        )
        print_table(("Name", "Address", "Protocol", "Tags", "Last audit", "When"), cells)
    else:
        say("No targets yet. Add one with `prober targets add ADDRESS`, or audit an address.")


@app.command()
def remove(target: TargetArgument, db: Db = DEFAULT_DB, json: Json = False) -> None:
    """Remove a target, with its profile and its evidence."""
    from prober.store.cache import Cache
    from prober.store.store import Store

    with Cache(db) as cache:
        found = cache.target(target)
    with Store(db) as store:
        store.remove_target(found)
    if json:
        print_json(_as_json(found))
    else:
        say(f"Removed {found.name}")
