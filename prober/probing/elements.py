"""Witnesses for a suite that says which element of an XML record each search must look in."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from prober.probing.features import records_in
from prober.probing.lab import FOUND, MISSED
from prober.probing.plan import NONSENSE
from prober.probing.sampling import attempt
from prober.probing.study import Study, finding_of
from prober.profile.evidence import Finding, Verdict
from prober.profile.suite import Requirement, Suite
from prober.profile.traits import Counts
from prober.query import language_of
from prober.query.tree import Leaf, Operator, Query, join
from prober.records.record import Syntax
from prober.session.interface import Retrieval
from prober.xmltools import Element, XmlError, local_name, parse_xml, text_of

_SAMPLE = 20
_LONGEST_TERM = 8


async def witness_elements(study: Study, suite: Suite) -> None:
    searches = list(suite.witnessed(study.language))
    if not searches:
        return
    key, key_leaf = searches[0]
    sample = await _sample(study, suite, key.element)
    for required, leaf in searches:
        taken = await study.asker.ask(leaf.with_term(NONSENSE), required.name)
        finding = finding_of(leaf.attributes, taken)
        record = next((r for r in sample if _text(r, required.element)), None)
        if taken.hits is not None and record is not None and study.traits.counts != Counts.INVENTED:
            anchor = key_leaf.with_term(_text(record, key.element))
            others = [_text(record, each.element) for each, _ in searches]
            finding = await _witness(study, required, leaf, anchor, record, others)
        study.knowledge.add(finding)


async def _witness(
    study: Study, required: Requirement, leaf: Leaf, anchor: Leaf, record: Element, texts: list[str]
) -> Finding:
    """Its own text must find the record, and neither nonsense nor another element's text may."""
    own = _text(record, required.element)
    other = next(
        (t for t in texts if t and not required.is_broad and t.lower() not in own.lower()), None
    )
    evidence: tuple[int, ...] = ()
    for term, must_find in ((own, True), (other, False), (NONSENSE, False)):
        if term is not None:
            query = join(Operator.AND, dict.fromkeys((anchor, leaf.with_term(term))))
            answer = await study.asker.ask(query, required.name)
            evidence += answer.evidence
            if answer.hits is None:
                return Finding(leaf.attributes, Verdict.ACCEPTED, evidence)
            if bool(answer.hits) != must_find:
                # A search that misses may only have an anchor that does not work.
                if (
                    must_find
                    and query != anchor
                    and not (await study.asker.ask(anchor, "anchor")).hits
                ):
                    return Finding(leaf.attributes, Verdict.ACCEPTED, evidence)
                reason = MISSED if must_find else FOUND
                return Finding(leaf.attributes, Verdict.IGNORED, evidence, reason=reason)
    return Finding(leaf.attributes, Verdict.VERIFIED, evidence)


async def _sample(study: Study, suite: Suite, key: str) -> Sequence[Element]:
    """The elements that hold a key, with every tag in lower case and no namespace."""
    samples: list[Query] = [q for q in suite.samples if language_of(q) is study.language]
    found: list[Element] = []
    for query in samples:
        if hits := (await study.asker.ask(query, "sampling", fresh=True)).hits:
            syntax = None if study.traits.http_method else Syntax.XML
            fetch = partial(study.session.fetch, Retrieval(min(hits, _SAMPLE), syntax=syntax))
            for record in records_in(await attempt(study, "records for a suite", fetch)):
                with suppress(XmlError):
                    root = parse_xml(record.data)
                    for element in root.iter("*"):
                        element.tag = local_name(element).lower()
                    found += [e for e in root.iter("*") if _text(e, key)][:1]
        if len(found) >= _SAMPLE:
            break
    return found


def _text(record: Element, path: str) -> str:
    parts = path.split("'")
    lowered = "'".join(part if at % 2 else part.lower() for at, part in enumerate(parts))
    return " ".join(text_of(record.find(lowered)).split()[:_LONGEST_TERM])
