"""Which access points cover which, so that the rewriter may widen one to another."""

from collections.abc import Sequence
from functools import partial

from prober.probing.lab import Lab
from prober.probing.plan import expectation
from prober.probing.specimen import Specimen, sampling_mapping
from prober.probing.word_witness import Witness
from prober.profile.evidence import Verdict
from prober.profile.traits import Feature
from prober.query.bib1 import Use
from prober.query.hierarchy import ancestors, roots, synonyms
from prober.query.tree import Attribute, Leaf, Operator, join

_MAIN = (Use.TITLE, Use.SUBJECT, Use.AUTHOR)
_BROAD_KINDS = (Use.TITLE, Use.SUBJECT, Use.PERSONAL_AUTHOR)
_MOST_ASKED_FOR = (Use.ISBN, Use.DATE_OF_PUBLICATION, Use.PUBLISHER)
_FAMILY_HEADS = (
    Use.TITLE,
    Use.AUTHOR,
    Use.PERSONAL_NAME,
    Use.PERSONAL_AUTHOR,
    Use.SUBJECT,
    Use.DATE,
    Use.STANDARD_IDENTIFIER,
)


def _design(specimen: Specimen, kind: int) -> Witness | None:
    terms = specimen.terms_only_in(kind) if specimen.is_marc or kind in _BROAD_KINDS else ()
    return Witness((terms,), (), True) if terms else None


async def measure_containment(lab: Lab) -> None:
    """By text that a record holds in one kind of field only. The child need not be searchable."""
    study = lab.study
    root = study.sound_use(*roots())
    found: dict[tuple[Attribute, int], bool] = {}
    for parent in filter(None, (root, *map(study.sound_use, _FAMILY_HEADS))):
        meaning = study.meaning(parent)
        same = {meaning, *synonyms(meaning or 0)}
        kinds = [kind for kind in sampling_mapping().access_points if same & set(ancestors(kind))]
        if parent == root:
            # An Any that leaves out one kind of number or note tends to leave out many.
            outer = [kind for kind in kinds if not set(_MAIN) & {kind, *ancestors(kind)}]
            kinds = [kind for kind in kinds if kind not in outer]
            found |= await _covered(lab, parent, outer, stop_at_failure=True)
            for kind in _MOST_ASKED_FOR:
                found |= {} if (parent, kind) in found else await _covered(lab, parent, [kind])
        found |= await _covered(lab, parent, kinds)
        study.note(contains=_listed(found))
    if root and lab.has(Feature.NOT):
        is_whole = await _leaves_nothing(lab, _MAIN, root)
        for child in filter(study.sound_use, _MAIN):
            covered = is_whole or await _leaves_nothing(lab, [child], root)
            if covered is not None:
                found[root, child] = covered and found.get((root, child), True)
    study.note(contains=_listed(found))


async def _covered(
    lab: Lab, parent: Attribute, kinds: Sequence[int], stop_at_failure: bool = False
) -> dict[tuple[Attribute, int], bool]:
    trials = {k: await lab.trial(lab.study.shape(parent), partial(_design, kind=k)) for k in kinds}
    by_specimen: dict[Specimen, list[int]] = {}
    for kind, trial in trials.items():
        if trial.specimen:
            by_specimen.setdefault(trial.specimen, []).append(kind)
    found = {}
    for group in by_specimen.values():
        findings = await lab.run((trials[kind] for kind in group), False, stop_at_failure)
        for kind, finding in zip(group, findings, strict=False):
            if finding.verdict in (Verdict.VERIFIED, Verdict.IGNORED):
                found[parent, kind] = finding.verdict is Verdict.VERIFIED
        if stop_at_failure and not all(found.values()):
            break
    return found


def _listed(found: dict[tuple[Attribute, int], bool]) -> tuple[tuple[int | str, int, bool], ...]:
    return tuple((parent.value, int(child), covers) for (parent, child), covers in found.items())


async def _leaves_nothing(lab: Lab, meanings: Sequence[int], parent: Attribute) -> bool | None:
    """`child AND-NOT parent` over the whole catalogue, for some words that each child finds."""
    study = lab.study
    leftovers = []
    for meaning in meanings:
        child, kind = study.sound_use(meaning), expectation(meaning).finds[0][0]
        words = list(dict.fromkeys(word for s in study.specimens for word in s.words(kind)[-1:]))
        for word in words[:2] if child and child not in study.own_bases else ():
            pair = (Leaf(study.shape(use), word) for use in (child, parent))
            leftovers.append(join(Operator.NOT, pair))
    if not leftovers or not lab.has(Feature.OR):
        return None
    answer = await study.asker.ask(join(Operator.OR, leftovers), "one access point without another")
    return None if answer.hits is None else answer.hits == 0
