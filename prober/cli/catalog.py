"""`prober catalog serve`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from prober.cli.options import new_app
from prober.errors import ProberError

app = new_app("Publish MARC files over Z39.50 and SRU.")


class MarcKind(StrEnum):
    MARC21 = "marc21"
    UNIMARC = "unimarc"
    RUSMARC = "rusmarc"
    CNMARC = "cnmarc"


def _file(help_: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="FILE", help=help_)
    return option


@app.command()
def serve(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="ISO 2709 or MARCXML.")],
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 2100,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    database: Annotated[str, typer.Option(metavar="NAME", help="The database name.")] = "Default",
    encoding: Annotated[
        str | None, typer.Option(help="Such as marc-8, windows-1251 or gbk. Default: detect.")
    ] = None,
    marc_type: Annotated[
        MarcKind | None, typer.Option(case_sensitive=False, help="Default: detect.")
    ] = None,
    mapping: Annotated[Path | None, _file("Which fields each Use value searches.")] = None,
    index: Annotated[Path | None, _file("Keep the index here, for a quick restart.")] = None,
    habits: Annotated[Path | None, _file("Misbehave as this file says.")] = None,
    nearest: Annotated[
        bool, typer.Option("--nearest", help="Use the nearest supported attribute; do not refuse.")
    ] = False,
    max_connections: Annotated[int, typer.Option(min=1, metavar="N")] = 500,
    idle_timeout: Annotated[float, typer.Option(min=0.01, metavar="SECONDS")] = 600,
) -> None:
    """Serve MARC files, with both protocols on one port, until interrupted."""
    from prober.catalog.engine import Catalog
    from prober.catalog.files import FileOptions
    from prober.catalog.habit_file import read_habits
    from prober.catalog.habits import Misbehaving
    from prober.catalog.loading import load_files
    from prober.cli.output import warn
    from prober.cli.serving import serve_until_stopped, stop_on_sigterm
    from prober.records.charsets import encoding_named
    from prober.records.mapping import default_mapping, read_mapping
    from prober.records.marc import MarcType
    from prober.serving.peer import Limits
    from prober.tomlfile import Table

    if encoding and not encoding_named(encoding):
        raise ProberError(f"unknown encoding {encoding!r}: try utf-8, marc-8, windows-1251 or gbk")
    if not database.strip("/ ") or not database.isprintable():
        raise ProberError("a database name must be printable text, and not blank")
    named_type = MarcType(marc_type) if marc_type else None
    options = FileOptions(encoding and encoding_named(encoding), named_type)
    fields = read_mapping(Table.read(mapping)) if mapping else default_mapping()
    misbehaviour = read_habits(Table.read(habits)) if habits else None
    stop_on_sigterm()
    with load_files(files, fields, options, index, warn) as loaded:
        engine = Catalog(loaded, fields, database, nearest)
        connect = Misbehaving(engine, misbehaviour).connect if misbehaviour else lambda: engine
        kinds = ", ".join(f"{count:,} {type_}" for type_, count in loaded.types.items())
        what = f"{sum(loaded.types.values()):,} records ({kinds})"
        limits = Limits(max_connections, idle_timeout)
        serve_until_stopped(connect, host, port, limits, database, what)
