"""Set the lab up: an access point to anchor on, the operators, and the server's defaults."""

from dataclasses import replace

from prober.probing.lab import Lab, Trial
from prober.probing.operators import check_operators
from prober.probing.plan import NONSENSE, expectation
from prober.probing.study import Study, finding_of
from prober.profile.evidence import OMITTED, Finding, Verdict, access_point
from prober.profile.traits import Counts, Feature
from prober.query.bib1 import (
    PLAIN,
    Completeness,
    Position,
    Structure,
    Truncation,
    Type,
    Use,
    attribute_name,
    numbered,
    type_name,
)
from prober.query.tree import Attribute, Leaf, Operator, Shape, join, shape_of, value_of, with_value

_CUT_PHRASE = numbered("4=1 5=1")
_ODD_DEFAULTS = (
    (Type.TRUNCATION, Truncation.RIGHT),
    (Type.TRUNCATION, Truncation.BOTH),
    (Type.POSITION, Position.FIRST_IN_FIELD),
    (Type.COMPLETENESS, Completeness.FIELD),
)


async def shrink_base(study: Study) -> None:
    """Where a bare leaf was refused, find which attribute types the server insists on."""
    good = study.asker.known_good
    for attribute in study.base:
        shorter = good.with_value(attribute.type, None)
        answer = await study.asker.ask(shorter, f"without {type_name(attribute.type)}")
        finding = study.record(finding_of(shorter.attributes, answer))
        if finding.verdict.works:
            good, study.base = shorter, with_value(study.base, attribute.type, None)
        elif finding.verdict.fails:
            study.blame([attribute._replace(value=OMITTED)], finding)
    study.asker.known_good = good


async def set_up(lab: Lab) -> None:
    study = lab.study
    found = await _anchor_leaves(study) if study.traits.counts != Counts.INVENTED else None
    leaves, kind = found or (study.hitting[:2] or [study.asker.known_good], 0)
    await check_operators(study, *leaves)
    if found and lab.has(Feature.AND):
        lab.anchor_leaf, lab.anchor_kind = leaves[0], kind
        await _learn_defaults(lab, leaves[0].attributes)


async def _anchor_leaves(study: Study) -> tuple[list[Leaf], int] | None:
    """Two searches that find one specimen, in the first access point that finds its words."""
    plain = tuple(a for a in study.plan.plain if a.type in (Type.POSITION, Type.COMPLETENESS))
    for meaning in (Use.TITLE, Use.ANY, Use.SUBJECT, Use.AUTHOR):
        use, kind = study.sound_use(meaning), expectation(meaning).finds[0][0]
        specimens = sorted(study.specimens, key=lambda s: len(s.words(kind)) < 2)
        for specimen, values in zip(specimens if use else (), ((), (), plain), strict=False):
            leaves = [Leaf(study.shape(use, values), word) for word in specimen.words(kind)[:2]]
            hits = [
                (await study.asker.ask(leaf, "a word of a known record")).hits for leaf in leaves
            ]
            if leaves and all(hits):
                nothing = await study.asker.ask(leaves[0].with_term(NONSENSE), "a nonsense word")
                if nothing.hits == 0:
                    return leaves, kind
    return None


async def _acts_as(lab: Lab, shape: Shape, type_: Type, value: int) -> Finding:
    """Put a shape through the experiment for one that it does not spell out."""
    trial = await lab.shape_trial(shape, means=with_value(shape, type_, value))
    return (await lab.run([trial], confirm=False))[0]


async def _learn_defaults(lab: Lab, anchor: Shape) -> None:
    study = lab.study
    use = access_point(anchor)
    bare = study.shape(use)
    trial = await lab.shape_trial(bare, means=with_value(bare, Type.TRUNCATION, Truncation.NONE))
    (plain,) = await lab.run([trial])
    defaults: dict[int, int] = {}
    if plain.verdict.fails:
        defaults = await _odd_default(lab, bare, plain)
    if plain.verdict is Verdict.VERIFIED or defaults:
        defaults = PLAIN | defaults
    shape = study.shape(use)
    if value_of(shape, Type.STRUCTURE) is None:
        for structure in (Structure.PHRASE, Structure.WORD_LIST, Structure.FREE_TEXT):
            if (await _acts_as(lab, shape, Type.STRUCTURE, structure)).verdict is Verdict.VERIFIED:
                defaults[Type.STRUCTURE] = structure
                break
    study.note(defaults=tuple((int(t), int(v)) for t, v in sorted(defaults.items())))


async def _odd_default(lab: Lab, bare: Shape, failure: Finding) -> dict[int, int]:
    """A bare leaf does not act as a plain search. Find what it does, and what puts it right."""
    study = lab.study
    for type_, value in _ODD_DEFAULTS:
        if value_of(bare, type_) is not None:
            continue
        finding = await _acts_as(lab, bare, type_, value)
        if finding.verdict is Verdict.VERIFIED:
            acts = attribute_name(Attribute(type_, value))
            reason = f"where {type_name(type_)} is left out, the server takes {acts}"
            study.blame([Attribute(int(type_), OMITTED)], replace(failure, reason=reason), finding)
            spelt_out = Attribute(int(type_), int(PLAIN[type_]))
            shape = study.shape(access_point(bare), [spelt_out])
            if shape != bare and (await lab.run([await lab.shape_trial(shape)]))[0].verdict.works:
                study.base = shape_of((*study.base, spelt_out))
            return {type_: value}
    return {}


async def check_packing(lab: Lab) -> None:
    """A refused leaf must sink a whole query, or a pack that passes would prove nothing."""
    study = lab.study
    refused = next((f for f in study.knowledge.findings() if f.diagnostic and not f.is_rule), None)
    if refused and study.traits.feature(Feature.OR).works:
        query = join(Operator.OR, (study.asker.known_good, Leaf(refused.shape, NONSENSE)))
        lab.may_pack = (await study.asker.ask(query, "a refused leaf inside an OR")).hits is None


async def check_phrase_truncation(lab: Lab) -> None:
    """Zebra truncates every word of a phrase, where bib-1 means the last alone."""
    study = lab.study
    use = access_point(lab.anchor_leaf.attributes) if lab.anchor_leaf else None
    shape = study.shape(use, _CUT_PHRASE)
    trial = (
        await lab.shape_trial(shape)
        if use and study.knowledge.check(shape).verdict.works
        else Trial(shape)
    )
    if trial.witness and trial.specimen and len(words := trial.witness.finds[0][0].split()) == 2:
        term = f"{words[0][:-1]} {words[1]}"
        if not trial.specimen.might_match(Leaf(shape[1:], term)):
            cut_first = trial._replace(witness=trial.witness._replace(finds=(), misses=(term,)))
            verdict = (await lab.run([cut_first], confirm=False))[0].verdict
            study.note(truncates_each_word=verdict is Verdict.IGNORED)
