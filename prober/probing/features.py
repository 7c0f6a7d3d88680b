"""The rest of the profile: records, result sets, proximity and sorting.

These come last, as some of them end the session on some servers.
"""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from statistics import median

from prober.probing.lab import Lab
from prober.probing.plan import NONSENSE
from prober.probing.sampling import attempt, probe_scan, syntaxes_to_try
from prober.probing.skips import MANY_RECORDS
from prober.probing.study import Study
from prober.profile.evidence import Operation, Verdict, access_point, search_times
from prober.profile.traits import Feature
from prober.query.bib1 import numbered
from prober.query.tree import Boolean, Leaf, Operator, Proximity, Query, ResultSet, join
from prober.records.record import Record, Syntax
from prober.session.interface import Reply, Retrieval
from prober.target import Probe

RESULT_SET = "a result set to fetch from"

_LARGE_PRESENT = 100
_SET_NAME = "prober1"


async def probe_features(lab: Lab) -> None:
    study = lab.study
    await _proximity(lab)
    query = study.sampled or next(iter(study.hitting), None)
    if query is None:
        return
    await _named_sets(study, query)
    # The search itself asks for a record, which shows piggyback and leaves a result set.
    hits = await _piggyback(study, query, bool(study.specimens)) or await _result_set(study, query)
    if not hits:
        return
    usual = Retrieval(min(hits, _LARGE_PRESENT), syntax=study.sample_syntax)
    if many := await _fetch(study, query, MANY_RECORDS, usual):
        study.note(largest_present=len(many), present_is_limited=len(many) < usual.count)
    elif study.largest_sampled:
        study.note(largest_present=study.largest_sampled, present_is_limited=True)
    if _is_z3950(study) and many:
        sets = (replace(usual, count=1, elements=name) for name in "FB")
        works = [
            s.elements for s in sets if await _fetch(study, query, f"element set {s.elements}", s)
        ]
        study.note(element_sets=tuple(works))
    await _syntaxes(study, query, many or [])
    await _sort(study, has_three=len(many or ()) >= 3)


def note_response_times(study: Study) -> None:
    if seconds := search_times(study.session.log.observations):
        study.note(median_seconds=round(median(seconds), 6), slowest_seconds=max(seconds))


def records_in(reply: Reply | None) -> list[Record]:
    return [record for record in reply.records if isinstance(record, Record)] if reply else []


def _is_z3950(study: Study) -> bool:
    return study.traits.http_method is None


async def _result_set(study: Study, query: Query) -> int | None:
    return (await study.asker.ask(query, RESULT_SET, fresh=True)).hits


async def _fetch(
    study: Study, query: Query, probe: str, retrieval: Retrieval
) -> list[Record] | None:
    """None if nothing was found out."""
    sent = study.session.log.count
    reply = await attempt(study, probe, partial(study.session.fetch, retrieval))
    if reply is None and study.session.log.count > sent:
        await _result_set(study, query)
    return records_in(reply) if reply else None


async def _piggyback(study: Study, query: Query, has_records: bool) -> int | None:
    first = Retrieval(1, syntax=study.sample_syntax)
    reply = await attempt(study, Feature.PIGGYBACK, partial(study.session.search, query, first))
    if reply and _is_z3950(study) and has_records:
        silent = Verdict.REJECTED if reply.diagnostics else Verdict.IGNORED
        study.note_feature(Feature.PIGGYBACK, Verdict.VERIFIED if records_in(reply) else silent)
    return reply.hits if reply else None


async def _syntaxes(study: Study, query: Query, sampled: list[Record]) -> None:
    """`sampled` came in the syntax of the sample."""
    is_z3950, came = _is_z3950(study), dict[bytes | str, str]()
    refused = set()
    for syntax in (*syntaxes_to_try(study), *[Syntax.OPAC] * is_z3950):
        is_usual = syntax == study.sample_syntax
        probe, found = f"records in {syntax}", sampled if is_usual and sampled else None
        if not found and (is_usual or Probe.SYNTAXES not in study.skips):
            found = await _fetch(study, query, probe, Retrieval(1, syntax=syntax))
        if found is None and probe not in study.traits.fatal:
            came |= {syntax: syntax} if syntax in study.earlier.record_syntaxes else {}
        elif found:
            # A server may send what it has, whatever was asked for.
            came.setdefault(found[0].syntax if is_z3950 else found[0].data, syntax)
        else:
            refused.add(syntax)
    # It may even refuse the name of what it sends. Then only the other name gets records.
    names = (k if isinstance(k, str) and k not in refused else asked for k, asked in came.items())
    study.note(record_syntaxes=tuple(map(str, names)))


async def _sort(study: Study, has_three: bool) -> None:
    key = access_point(study.asker.known_good.attributes)
    if key is None:
        return
    orders, top = [], Retrieval(3, syntax=study.sample_syntax)
    for descending in (False, True):
        sort = partial(study.session.sort, (key,), descending, top if has_three else None)
        reply = await attempt(study, Feature.SORT, sort)
        if reply is None or reply.refusal:
            if reply:
                study.note_feature(Feature.SORT, Verdict.REJECTED)
            return
        orders.append([record.data for record in records_in(reply)])
        if not orders[-1]:
            break
    shown = Verdict.IGNORED if orders[0] == orders[-1] else Verdict.VERIFIED
    study.note_feature(Feature.SORT, shown if orders[-1] else Verdict.ACCEPTED)


async def _named_sets(study: Study, query: Query) -> None:
    """The set must outlive another search, and then give its count again as an operand."""
    if not _is_z3950(study):
        return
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


async def _scan_again(study: Study, _: Query) -> None:
    await probe_scan(study, study.asker.known_good)


async def _piggyback_again(study: Study, query: Query) -> None:
    await _piggyback(study, query, bool(study.traits.record_syntaxes))


async def _syntaxes_again(study: Study, query: Query) -> None:
    if await _result_set(study, query):
        await _syntaxes(study, query, [])


async def _sort_again(study: Study, query: Query) -> None:
    if hits := await _result_set(study, query):
        await _sort(study, min(hits, study.traits.largest_present or 0) >= 3)


ONE_AT_A_TIME: tuple[Callable[[Study, Query], Awaitable[None]], ...] = (
    _syntaxes_again,
    _scan_again,
    _piggyback_again,
    _named_sets,
    _sort_again,
)
"""For a recheck, which gives each a search that hits."""
