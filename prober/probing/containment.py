"""Which access points cover which, so that the rewriter may widen one to another."""

from functools import partial

from prober.probing.lab import Lab
from prober.probing.plan import expectation
from prober.probing.specimen import Specimen, sampling_mapping
from prober.probing.witness import Witness
from prober.profile.evidence import Verdict
from prober.profile.traits import Feature
from prober.query.bib1 import Use
from prober.query.hierarchy import ancestors, roots
from prober.query.tree import Attribute, Leaf, Operator, join

_MAIN = (Use.TITLE, Use.SUBJECT, Use.AUTHOR)
_FAMILY_HEADS = (Use.TITLE, Use.AUTHOR, Use.SUBJECT, Use.DATE, Use.STANDARD_IDENTIFIER)


def _design(specimen: Specimen, kind: int) -> Witness | None:
    terms = specimen.terms_only_in(kind) if specimen.is_marc or kind in (4, 21, 1004) else ()
    return Witness((terms,), (), True) if terms else None


async def measure_containment(lab: Lab) -> None:
    """By text that a record holds in one kind of field only. The child need not be searchable."""
    study = lab.study
    heads = [study.sound_use(*roots()), *map(study.sound_use, _FAMILY_HEADS)]
    found: dict[tuple[Attribute, int], bool] = {}
    for parent in filter(None, heads):
        meaning = study.meaning(parent)
        kinds = [k for k in sampling_mapping().access_points if meaning in ancestors(k)]
        trials = {k: await lab.trial(study.shape(parent), partial(_design, kind=k)) for k in kinds}
        known = [kind for kind, trial in trials.items() if trial.witness]
        for kind, finding in zip(
            known, await lab.run((trials[k] for k in known), False), strict=True
        ):
            if finding.verdict in (Verdict.VERIFIED, Verdict.IGNORED):
                found[parent, kind] = finding.verdict is Verdict.VERIFIED
        study.note(contains=_listed(found))
    if heads[0] and lab.has(Feature.NOT):
        for child in _MAIN:
            if (covered := await _leaves_nothing(lab, child, heads[0])) is not None:
                found[heads[0], child] = covered and found.get((heads[0], child), True)
    study.note(contains=_listed(found))


def _listed(found: dict[tuple[Attribute, int], bool]) -> tuple[tuple[int | str, int, bool], ...]:
    return tuple((parent.value, int(child), covers) for (parent, child), covers in found.items())


async def _leaves_nothing(lab: Lab, meaning: int, parent: Attribute) -> bool | None:
    """`child AND-NOT parent` over the whole catalogue, for some words that the child finds."""
    study = lab.study
    child, kind = study.sound_use(meaning), expectation(meaning).finds[0][0]
    words = list(dict.fromkeys(word for s in study.specimens for word in s.words(kind)[-1:]))
    if not child or not words or child in study.own_bases:
        return None
    leftovers = [
        join(Operator.NOT, (Leaf(study.shape(use), word) for use in (child, parent)))
        for word in words[: 3 if lab.has(Feature.OR) else 1]
    ]
    answer = await study.asker.ask(join(Operator.OR, leftovers), "one access point without another")
    return None if answer.hits is None else answer.hits == 0
