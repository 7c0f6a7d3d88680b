"""`prober thesaurus postings`, `learn` and `evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prober.cli.options import (
    DEFAULT_DB,
    DEFAULT_TIMEOUT,
    Db,
    Json,
    Rate,
    SchemesOption,
    Tags,
    TermArgument,
    ThesaurusArgument,
    Timeout,
)
from prober.cli.output import print_json, print_table, print_xml, warn
from prober.errors import ProberError

if TYPE_CHECKING:
    from prober.store.store import Store
    from prober.thesaurus.examples import Example, Labeller
    from prober.thesaurus.local import Local

Files = Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="MARC records.")]
FromTarget = Annotated[str | None, typer.Option("--target", help="Fetch records from there.")]
Words = Annotated[int, typer.Option("--words", "-n", min=1, max=12, help="For each term.")]
Below = Annotated[str | None, typer.Option(metavar="TERM", help="On a target: this branch only.")]

_RECORDS_A_TERM = 50
_MOST_TERMS_ASKED = 500


def postings(
    thesaurus: ThesaurusArgument,
    term: TermArgument,
    more: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    target: Annotated[
        list[str] | None, typer.Option("--target", "-t", metavar="TARGET...", help="Whom to ask.")
    ] = None,
    tag: Tags = None,
    synonyms: Annotated[bool, typer.Option("--synonyms", help="Its UF terms count too.")] = False,
    k: Annotated[int, typer.Option("--k", "-k", min=0, help="Words that a record may lack.")] = 2,
    scheme: Annotated[str | None, typer.Option(help="Which classification it is.")] = None,
    schemes: SchemesOption = None,
    max_age: Annotated[str, typer.Option(help="For a cached count; 0s asks anew.")] = "24h",
    xml: Annotated[bool, typer.Option("--xml", help="Print the term, with <postings>.")] = False,
    timeout: Timeout = DEFAULT_TIMEOUT,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Count a term's records on each target, in the best way that the target supports."""
    import asyncio

    from prober.cli.thesaurus_run import postings_on, print_postings, with_source
    from prober.clock import parse_span
    from prober.fleet.selection import known_targets
    from prober.store.store import Store
    from prober.thesaurus.schemes import Schemes
    from prober.thesaurus.source import Source
    from prober.thesaurus.terms import Term
    from prober.thesaurus.ways import Clues, clues_for
    from prober.thesaurus.zthes import zthes_xml

    if more and not target:
        raise ProberError(f"unexpected {more[0]!r}: a term of several words needs quotes")
    if not (target or tag):
        raise ProberError("name the targets to ask, with --target or --tag")
    age, known = parse_span(max_age + "s" * max_age.isdigit()), Schemes(schemes)
    if age is None:
        raise ProberError(f"{max_age!r} is not a length of time: write 0s, 30m, 24h or 7d")

    async def read(source: Source) -> tuple[dict[str, str], Term, Clues]:
        found = await source.term(term)
        if scheme:
            source.scheme = None if scheme == "none" else known.known(scheme).key
        elif source.is_remote and (guess := known.guessed("", source.about.get("title", ""))):
            source.scheme = guess.key
        return source.about, found, await clues_for(source, found, known, synonyms, k)

    about, head, clues = with_source(db, thesaurus, timeout, read)
    with Store(db) as store:
        chosen = known_targets(store, [*(target or ()), *(more or ())], tag or ())
        results = asyncio.run(postings_on(store, chosen, clues, timeout, age))
    if xml:
        root = zthes_xml(about, [head])
        for posting in results:
            posting.add_to(root[-1])
        print_xml(root)
    elif json:
        for posting in results:
            print_json({"term": head.id, **vars(posting)})
    else:
        print_postings(head, results)
    for posting in results:
        if posting.error:
            warn(f"{posting.target}: {posting.error}")
    raise typer.Exit(1 if any(posting.status == "failed" for posting in results) else 0)


def learn(
    thesaurus: str,
    files: Files = None,
    target: FromTarget = None,
    words: Words = 4,
    below: Below = None,
    schemes: SchemesOption = None,
    rate: Rate = None,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Learn each term's characteristic words, from records that carry its code or heading."""
    from prober.cli.thesaurus_run import loaded
    from prober.thesaurus import learning

    with loaded(db, thesaurus) as (store, source):
        labeller, examples = _examples(store, source, files or [], target, below, schemes, rate)
        learnt = learning.learn(examples, words)
        source.save_words(store, learnt)
    rows = [(id_, term.name, learnt[id_]) for id_, term in labeller.terms.items() if id_ in learnt]
    if json:
        for row in rows:
            print_json(dict(zip(("id", "name", "words"), row, strict=True)))
    elif rows:
        print_table(
            ("Id", "Name", "Words"), ((id_, name, " ".join(found)) for id_, name, found in rows)
        )
    warn(
        f"{len(rows):,} of {len(labeller.terms):,} terms got words, from {len(examples):,} records."
        f" A term needs {learning.FEWEST_RECORDS}."
    )


def evaluate(
    thesaurus: str,
    files: Files = None,
    target: FromTarget = None,
    words: Words = 4,
    held_out: Annotated[float, typer.Option(min=0.05, max=0.95, help="A share of all.")] = 0.2,
    below: Below = None,
    schemes: SchemesOption = None,
    rate: Rate = None,
    db: Db = DEFAULT_DB,
    json: Json = False,
) -> None:
    """Learn words from some records, and give precision and recall on the rest, for each k."""
    from prober.cli.thesaurus_run import loaded
    from prober.thesaurus import learning

    with loaded(db, thesaurus) as (store, source):
        labeller, examples = _examples(store, source, files or [], target, below, schemes, rate)
    known, unseen = learning.split(examples, held_out)
    if not (learnt := learning.learn(known, words)):
        raise ProberError(f"no term has {learning.FEWEST_RECORDS} records to learn from")
    scores = learning.evaluate(learnt, unseen, labeller.lineage, words)
    warn(f"{len(learnt):,} terms, learnt from {len(known):,} records and tried on {len(unseen):,}.")
    if json:
        for score in scores:
            print_json(vars(score) | {"precision": score.precision, "recall": score.recall})
        return
    shares = (["" if x is None else f"{x:.1%}" for x in (s.precision, s.recall)] for s in scores)
    rows = ((s.k, *share, s.found) for s, share in zip(scores, shares, strict=True))
    print_table(("k", "Precision", "Recall", "Found"), rows)


def _examples(
    store: "Store",
    source: "Local",
    files: list[Path],
    target: str | None,
    below: str | None,
    schemes: Path | None,
    rate: float | None,
) -> tuple["Labeller", list["Example"]]:
    import asyncio

    from prober.catalog.files import FileOptions, read_records
    from prober.fleet.connect import Connector
    from prober.reading import Reading
    from prober.records.mapping import default_mapping
    from prober.search.roster import Member
    from prober.session.errors import SessionError
    from prober.thesaurus.examples import Labeller, fetch_readings
    from prober.thesaurus.schemes import Schemes

    if bool(files) == bool(target) or (below and not target):
        raise ProberError("give either MARC files, or --target and perhaps --below")
    scheme = Schemes(schemes).known(source.scheme) if source.scheme else None
    labeller = Labeller(source.terms(), scheme)
    records = (pair for file in files for pair in read_records(file, FileOptions(), warn))
    readings = (Reading(default_mapping().texts(*pair), *pair) for pair in records)
    examples = list(filter(None, map(labeller.example, readings)))
    if target:
        head = below and asyncio.run(source.term(below)).id
        terms = [t for t in labeller.terms.values() if not head or head in labeller.lineage([t.id])]
        if len(terms) > _MOST_TERMS_ASKED:
            raise ProberError(
                f"{len(terms):,} terms are too many to ask a server for, as the limit is"
                f" {_MOST_TERMS_ASKED}. Choose a branch with --below, or learn from a file"
            )
        member = Member(store.target(target), store.profile(target))
        try:
            fetched = asyncio.run(
                fetch_readings(Connector(rate), member, terms, scheme, _RECORDS_A_TERM)
            )
        except SessionError as error:
            warn(f"{member.target.name}: {error}")
            raise typer.Exit(1) from None
        examples = list(filter(None, map(labeller.example, fetched)))
    if not any(example.terms for example in examples):
        what = (
            f"a code of {source.name}" if scheme else f"a subject heading that is in {source.name}"
        )
        raise ProberError(f"no record carries {what}")
    return labeller, examples
