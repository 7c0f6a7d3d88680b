"""`prober thesaurus`: load, list, remove, search, tree and serve."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from prober.cli.options import (
    DEFAULT_DB,
    DEFAULT_TIMEOUT,
    Db,
    Json,
    LanguageOption,
    SchemesOption,
    TermArgument,
    ThesaurusArgument,
    Timeout,
    new_app,
)
from prober.cli.output import print_json, print_table, print_xml, say, warn
from prober.errors import ProberError

app = new_app("Load, search and serve thesauri, and count their terms' records.")

_MOST_PROBLEMS = 20


class TreeFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    XML = "xml"
    HTML = "html"


@app.command()
def load(
    file: Annotated[Path, typer.Argument(help="Zthes XML, or SKOS as RDF/XML, Turtle or JSON-LD.")],
    name: Annotated[str | None, typer.Option(help="Default: the file's name.")] = None,
    scheme: Annotated[
        str | None, typer.Option(help="For a classification: udc, ddc, grnti and so on, or none.")
    ] = None,
    schemes: SchemesOption = None,
    language: Annotated[
        str | None, typer.Option(help="For SKOS: whose terms get the concepts' own ids.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="If the file does not say.")] = None,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Read a thesaurus into the cache, in place of any of that name."""
    import gc

    from prober.store.store import Store
    from prober.thesaurus.files import read_thesaurus
    from prober.thesaurus.linking import link
    from prober.thesaurus.loading import save_thesaurus
    from prober.thesaurus.schemes import Schemes

    known, name = Schemes(schemes), file.stem if name is None else name.strip()
    given = known.known(scheme) if scheme and scheme != "none" else None
    gc.set_threshold(1_000_000)  # Nearly all that is made here is kept until the end.
    link(vocabulary := read_thesaurus(file, language, encoding))
    found = given if scheme else known.guessed(name, vocabulary.about.get("title", ""))
    with Store(db) as store:
        save_thesaurus(store, name, vocabulary, found.key if found else None)
    count, problems = len(vocabulary.terms), vocabulary.problems
    for problem in problems[:_MOST_PROBLEMS]:
        warn(problem)
    if len(problems) > _MOST_PROBLEMS:
        warn(f"and {len(problems) - _MOST_PROBLEMS:,} more problems, which --json lists")
    if json:
        print_json(
            {"name": name, "terms": count, "scheme": found and found.key, "problems": problems}
        )
    else:
        kind = f", a classification ({found.key})" if found else ""
        say(f"Loaded {count:,} term{'s' * (count != 1)} as {name}{kind}.")


@app.command("list")
def list_(db: Db = DEFAULT_DB, json: Json = False) -> None:
    """List the thesauri."""
    from prober.store.cache import Cache
    from prober.thesaurus.local import thesauri

    rows = []
    if db.exists():
        with Cache(db) as cache:
            rows = thesauri(cache)
    if json:
        for row in rows:
            print_json(row)
    else:
        columns = ("name", "terms", "scheme", "title")
        print_table([c.capitalize() for c in columns], ([row[c] for c in columns] for row in rows))


@app.command()
def remove(name: str, db: Db = DEFAULT_DB) -> None:
    """Remove a thesaurus, with the words that were learnt for it."""
    from prober.cli.thesaurus_run import loaded
    from prober.thesaurus.loading import remove_thesaurus

    with loaded(db, name) as (store, _):
        remove_thesaurus(store, name)
    say(f"Removed {name}")


@app.command()
def search(
    thesaurus: ThesaurusArgument,
    query: Annotated[str, typer.Argument(help="PQF if it starts with @, else CQL. - reads stdin.")],
    limit: Annotated[int, typer.Option(min=0, metavar="N", help="The most terms.")] = 100,
    sql: Annotated[bool, typer.Option("--sql", help="Print the SQL, and run nothing.")] = False,
    xml: Annotated[bool, typer.Option("--xml", help="Print the terms as Zthes.")] = False,
    language: LanguageOption = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Find terms."""
    from prober.cli.queries import answer_each
    from prober.cli.thesaurus_run import print_sql, with_source
    from prober.query import parse_query
    from prober.thesaurus.local import Local, asks_for_the_whole
    from prober.thesaurus.source import Source
    from prober.thesaurus.zthes import zthes_xml

    def answer(text: str) -> None:
        tree = parse_query(text, language)

        async def run(source: Source) -> None:
            if sql:
                return print_sql(source, tree, json)
            is_whole = isinstance(source, Local) and asks_for_the_whole(tree)
            count, terms = (0, []) if is_whole else await source.search(tree, limit)
            if xml:
                print_xml(zthes_xml(source.about, terms))
            elif json and query == "-":
                print_json({"hits": count, "terms": [term.to_json() for term in terms]})
            elif json:
                for each in [{"about": source.about}] if is_whole else (t.to_json() for t in terms):
                    print_json(each)
            elif is_whole:
                print_table(("About", source.name), source.about.items())
            elif terms:
                rows = ((t.id, t.name, t.qualifier, t.type, t.language) for t in terms)
                print_table(("Id", "Name", "Qualifier", "Type", "Language"), rows)
            if len(terms) < count or not (terms or is_whole or json):
                warn(f"{count:,} terms were found" + f"; --limit is {limit}" * bool(count))
            return None

        with_source(db, thesaurus, timeout, run)

    answer_each(query, answer, json)


@app.command()
def tree(
    thesaurus: ThesaurusArgument,
    term: TermArgument,
    depth: Annotated[int, typer.Option(min=0, max=50, help="Levels below the term.")] = 3,
    format_: Annotated[TreeFormat | None, typer.Option("--format", help="Default: text.")] = None,
    xslt: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own, for HTML.")] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Print a term with its narrower terms."""
    import sys

    from prober.cli.thesaurus_run import with_source
    from prober.thesaurus.source import Source
    from prober.thesaurus.tree import tree_html, tree_lines, tree_xml

    wanted = {*filter(None, (format_, json and TreeFormat.JSON, xslt and TreeFormat.HTML))}
    if len(wanted) > 1:
        raise ProberError("--format, --json and --xslt ask for different things")

    async def run(source: Source) -> None:
        head = await source.tree(await source.term(term), depth)
        if TreeFormat.JSON in wanted:
            print_json(head.to_json())
        elif TreeFormat.XML in wanted:
            print_xml(tree_xml(head, source.about))
        elif TreeFormat.HTML in wanted:
            sys.stdout.buffer.write(tree_html(tree_xml(head, source.about), xslt))
        else:
            for line in tree_lines(head):
                say(line)

    with_source(db, thesaurus, timeout, run)


@app.command()
def serve(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Default: all.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 2101,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    db: Db = DEFAULT_DB,
) -> None:
    """Serve thesauri over Z39.50 and SRU, each as a database of its name."""
    from prober.cli.serving import serve_until_stopped
    from prober.serving.peer import Limits
    from prober.store.cache import Cache
    from prober.thesaurus.local import Local
    from prober.thesaurus.server import ThesaurusServer

    with Cache(db) as cache:
        server = ThesaurusServer(cache, [Local(cache, name).name for name in names or ()])
        if not (served := server.databases()):
            raise ProberError("no thesaurus is loaded: load one with `prober thesaurus load`")
        serve_until_stopped(lambda: server, host, port, Limits(), served[0], ", ".join(served))
