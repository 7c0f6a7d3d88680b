"""The arguments and options that several commands share.

The command modules repeat a few of the library's enums and defaults, so that `--help` need not
import the library.
"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_DB = Path("prober.db")
DEFAULT_REPORTS = Path("reports")
DEFAULT_TIMEOUT = 20.0
DEFAULT_CRON = "0 2 * * *"


class QueryLanguage(StrEnum):
    PQF = "pqf"
    CQL = "cql"


class RewriteMode(StrEnum):
    WIDEN = "widen"
    NARROW = "narrow"


def new_app(help_: str) -> typer.Typer:
    # Help is plain text: loading Rich to draw it would double the time that it takes.
    return typer.Typer(
        help=help_,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


Db = Annotated[Path, typer.Option("--db", envvar="PROBER_DB", metavar="FILE", help="The cache.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
TargetArgument = Annotated[
    str, typer.Argument(metavar="TARGET", help="A registered name, or an address.")
]
QueryArgument = Annotated[
    str,
    typer.Argument(
        metavar="QUERY", help="PQF if it starts with @, else CQL. - reads one a line from stdin."
    ),
]
LanguageOption = Annotated[
    QueryLanguage | None, typer.Option("--language", help="Read the query as this language.")
]
ModeOption = Annotated[
    RewriteMode,
    typer.Option("--mode", help="widen loses no record; narrow finds no wrong one."),
]
MapOption = Annotated[
    Path | None,
    typer.Option("--map", metavar="FILE", help="A YAZ cql2pqf file, for the names of CQL indexes."),
]
Timeout = Annotated[
    float,
    typer.Option(min=0.01, max=3600, metavar="SECONDS", help="Time allowed for each request."),
]
Rate = Annotated[
    float | None,
    typer.Option(
        min=0,
        metavar="N",
        help="Requests a second for each host; 0 is unpaced. Default: 1, and unpaced on loopback.",
    ),
]
Targets = Annotated[
    list[str] | None, typer.Argument(metavar="[TARGET]...", help="Default: all that are enabled.")
]
Tags = Annotated[
    list[str] | None, typer.Option("--tag", metavar="T", help="The targets with this tag.")
]
Contact = Annotated[
    str | None,
    typer.Option(
        envvar="PROBER_CONTACT",
        metavar="TEXT",
        help="How a server's owner can reach you. It is sent in Init and User-Agent.",
    ),
]
WebhookOption = Annotated[
    str | None,
    typer.Option(
        "--webhook", envvar="PROBER_WEBHOOK", metavar="URL", help="Post the changes there as JSON."
    ),
]
Cron = Annotated[str, typer.Option(metavar="TIME", help="Five cron fields, or a time of day.")]
Timezone = Annotated[
    str | None, typer.Option(metavar="ZONE", help="Such as Europe/Paris. Default: the local one.")
]
WindowOption = Annotated[
    str | None, typer.Option("--window", metavar="HH:MM-HH:MM", help="Work only at these hours.")
]
ThesaurusArgument = Annotated[
    str, typer.Argument(metavar="THESAURUS", help="A loaded one, or a Zthes target or address.")
]
TermArgument = Annotated[str, typer.Argument(metavar="TERM", help="Its id, name or code.")]
SchemesOption = Annotated[
    Path | None,
    typer.Option(
        "--schemes", envvar="PROBER_SCHEMES", metavar="FILE", help="More classifications."
    ),
]
