"""The rest of the profile: records, result sets, proximity and sorting.

These come last, as some of them end the session on some servers.
"""

from dataclasses import replace
from functools import partial
from statistics import median

from prober.probing.lab import Lab
from prober.probing.plan import NONSENSE
from prober.probing.sampling import attempt, syntaxes_to_try
from prober.probing.study import Study
from prober.profile.evidence import Operation, Verdict, access_point
from prober.profile.traits import Feature
from prober.query.bib1 import numbered
from prober.query.tree import Boolean, Leaf, Operator, Proximity, Query, ResultSet, join
from prober.records.record import Record, Syntax
from prober.session.interface import Reply, Retrieval

_LARGE_PRESENT = 100
_SET_NAME = "prober1"


async def probe_features(lab: Lab) -> None:
    study = lab.study
    await _proximity(lab)
    query = study.sampled or next(iter(study.hitting), None)
    if query is None:
        return
    is_z3950 = study.traits.http_method is None
    if is_z3950:
        await _named_sets(study, query)
    # The search itself asks for a record, which shows piggyback and leaves a result set.
    first = Retrieval(1, syntax=study.sample_syntax)
    reply = await attempt(study, Feature.PIGGYBACK, partial(study.session.search, query, first))
    if reply and is_z3950 and study.specimens:
        silent = Verdict.REJECTED if reply.diagnostics else Verdict.IGNORED
        study.note_feature(Feature.PIGGYBACK, Verdict.VERIFIED if _records(reply) else silent)
    hits = reply.hits if reply else None
    if not hits:
        hits = (await study.asker.ask(query, "a result set to fetch from", fresh=True)).hits
    if hits:
        await _records_and_sort(study, query, hits, is_z3950)


def note_response_times(study: Study) -> None:
    searches = (o for o in study.session.log.observations if o.operation is Operation.SEARCH)
    if seconds := [seen.seconds for seen in searches if not seen.error]:
        study.note(median_seconds=round(median(seconds), 6), slowest_seconds=max(seconds))


def _records(reply: Reply | None) -> list[Record]:
    return [record for record in reply.records if isinstance(record, Record)] if reply else []


async def _records_and_sort(study: Study, query: Query, hits: int, is_z3950: bool) -> None:
    async def fetch(probe: str, retrieval: Retrieval) -> list[Record]:
        reply = await attempt(study, probe, partial(study.session.fetch, retrieval))
        if reply is None:
            await study.asker.ask(query, "a result set to fetch from", fresh=True)
        return _records(reply)

    usual = Retrieval(min(hits, _LARGE_PRESENT), syntax=study.sample_syntax)
    if many := await fetch("many records", usual):
        study.note(largest_present=len(many), present_is_limited=len(many) < usual.count)
    elif study.largest_sampled:
        study.note(largest_present=study.largest_sampled, present_is_limited=True)
    if is_z3950 and many:
        one = replace(usual, count=1)
        works = [n for n in "FB" if await fetch(f"element set {n}", replace(one, elements=n))]
        study.note(element_sets=tuple(works))
    came: dict[bytes | str, str] = {}
    for syntax in (*syntaxes_to_try(study), *[Syntax.OPAC] * is_z3950):
        is_known = many and syntax == study.sample_syntax
        found = (
            many if is_known else await fetch(f"records in {syntax}", Retrieval(1, syntax=syntax))
        )
        if found:
            # A server may send what it has, whatever was asked for.
            key = found[0].syntax if is_z3950 else found[0].data
            came.setdefault(key, str(found[0].syntax if is_z3950 else syntax))
            study.note(record_syntaxes=tuple(came.values()))
    await _sort(study, many[:3], replace(usual, count=3))


async def _sort(study: Study, before: list[Record], top: Retrieval) -> None:
    key = access_point(study.asker.known_good.attributes)
    if key is None:
        return
    orders = []
    for descending in (False, True):
        sort = partial(study.session.sort, (key,), descending, top if len(before) == 3 else None)
        reply = await attempt(study, Feature.SORT, sort)
        if reply is None or reply.refusal:
            if reply:
                study.note_feature(Feature.SORT, Verdict.REJECTED)
            return
        orders.append([record.data for record in _records(reply)])
        if not orders[-1]:
            break
    shown = Verdict.IGNORED if orders[0] == orders[-1] else Verdict.VERIFIED
    study.note_feature(Feature.SORT, shown if orders[-1] else Verdict.ACCEPTED)


async def _named_sets(study: Study, query: Query) -> None:
    """The set must outlive another search, and then give its count again as an operand."""
    session, nothing = study.session, study.asker.known_good.with_term(NONSENSE)
    counts: list[int | None] = []
    for request in (
        partial(session.search, query, result_set=_SET_NAME),
        partial(session.search, nothing),
        partial(session.search, ResultSet(_SET_NAME)),
    ):
        reply = await attempt(study, Feature.NAMED_SETS, request)
        if reply is None or reply.refusal:
            recent = session.log.observations[-4:]
            # A set that died with its connection says nothing of named sets.
            if reply and not any(
                seen.operation is Operation.INIT for seen in recent[-len(counts) - 1 :]
            ):
                study.note_feature(Feature.NAMED_SETS, Verdict.REJECTED)
            return
        counts.append(reply.hits)
    study.note_feature(
        Feature.NAMED_SETS, Verdict.VERIFIED if counts[0] == counts[2] else Verdict.IGNORED
    )


async def _proximity(lab: Lab) -> None:
    """Two neighbours in a known title must be near in their order, and not in the other."""
    study = lab.study
    leaf = lab.anchor_leaf or study.asker.known_good
    trial = await lab.shape_trial(study.shape(access_point(leaf.attributes), numbered("4=1")))
    is_proof = bool(trial.witness and trial.witness.is_proof)
    words = (
        trial.witness.finds[0][0].split() if trial.witness and is_proof else [leaf.term, NONSENSE]
    )

    def near(terms: list[str]) -> Query:
        leaves: tuple[Leaf, ...] = tuple(map(leaf.with_term, terms))
        query = Boolean(Operator.PROX, leaves, proximity=Proximity(ordered=True))
        return (
            join(Operator.AND, (lab.anchor(trial.specimen), query))
            if trial.specimen and is_proof
            else query
        )

    first = await attempt(study, Feature.PROXIMITY, partial(study.session.search, near(words)))
    if first is None:
        return
    verdict = Verdict.REJECTED if first.refusal else Verdict.ACCEPTED
    if is_proof and not first.refusal:
        reverse = await study.asker.ask(near(words[::-1]), Feature.PROXIMITY)
        verdict = Verdict.VERIFIED if first.hits and reverse.hits == 0 else Verdict.IGNORED
    study.note_feature(Feature.PROXIMITY, verdict)
