"""One audit of one target. The most useful comes first, as the budget may end it at any point."""

from collections.abc import Sequence
from contextlib import suppress

from prober.clock import now
from prober.probing import calibration, controls, plan
from prober.probing.combinations import CombinationProbe
from prober.probing.contact import make_contact, read_explain
from prober.probing.containment import measure_containment
from prober.probing.elements import witness_elements
from prober.probing.features import note_response_times, probe_features
from prober.probing.lab import Lab
from prober.probing.operators import check_cap
from prober.probing.options import AuditOptions, Depth
from prober.probing.sampling import take_sample
from prober.probing.study import Study, finding_of
from prober.probing.uses import UseProbe
from prober.probing.values import ValueProbe
from prober.profile.evidence import NO_USE, access_point
from prober.profile.profile import Profile
from prober.profile.suite import Suite, bath_suite
from prober.profile.traits import Traits
from prober.query.tree import Attribute, Language
from prober.session.errors import BudgetSpentError, SessionError, Trouble
from prober.session.interface import Session
from prober.session.spare import meanwhile
from prober.target import Probe

_FIRST_ACCESS_POINTS = 36
_LEAVE_OFF_AT = 225
"""After this many searches, a standard audit asks of rarer access points only what they refuse."""
_MOST_CLAIMS = 1000


async def audit(
    session: Session, name: str, options: AuditOptions, earlier: Profile | None = None
) -> Profile:
    """Raises `SessionError` if the audit cannot be completed."""
    budget = session.log.budget = options.budget
    try:
        claims = earlier.explain if earlier else None
        if Probe.EXPLAIN not in options.skips:
            claims = await read_explain(session, claims)
        contact = await make_contact(session, claims, options.suites)
    except BudgetSpentError:
        raise SessionError(Trouble.BUDGET, "the budget ran out before any search worked") from None
    study = Study(session, contact, earlier.traits if earlier else Traits(), options.skips)
    study.record(finding_of(contact.known_good.attributes, contact.answer))
    # Keep enough to recheck the server after the last refusal, on a new connection if need be.
    session.log.budget = budget and budget - 2
    steps = _Audit(study, name)
    with suppress(BudgetSpentError):
        await steps.run(options, had_records=bool(earlier and earlier.has_witnesses))
    session.log.budget = budget
    with suppress(BudgetSpentError):
        await steps.confirm()
    note_response_times(study)
    return _profile(study, name)


def _profile(study: Study, name: str) -> Profile:
    findings = study.knowledge.findings()
    return Profile(name, study.language, findings, study.traits, study.explain, now())


class _Audit:
    def __init__(self, study: Study, name: str) -> None:
        self._study, self._name = study, name
        self._lab = Lab(study)
        self._uses = UseProbe(self._lab)
        self._combinations = CombinationProbe(self._lab)

    async def confirm(self) -> None:
        """A server whose index went away half way through has not lost what then failed."""
        asker, leaf = self._study.asker, self._lab.anchor_leaf
        if leaf and (await asker.ask(leaf, "recheck of a known record", fresh=True)).hits == 0:
            raise SessionError(Trouble.EMPTY, "the server stopped finding its records mid-audit")
        await asker.confirm()

    async def run(self, options: AuditOptions, had_records: bool) -> None:
        study, lab = self._study, self._lab
        await calibration.shrink_base(study)
        await controls.check_nonsense_term(study)
        await take_sample(study)
        if had_records and not (study.specimens or study.hitting):
            raise SessionError(Trouble.EMPTY, "the server finds no records, though it used to")
        good = filter(None, [access_point(study.asker.known_good.attributes)])
        main = await self._uses.sweep([*study.plan.main, *good])
        await calibration.set_up(lab)
        await self._uses.witness(main)
        if study.language is Language.CQL:
            await self._stand_ins()
        for suite in options.suites if options.depth is Depth.QUICK or options.budget else ():
            await self._run_suite(suite)
        if options.depth is Depth.QUICK:
            await check_cap(study)
        else:
            await self._standard(options)
        for suite in options.suites:
            await witness_elements(study, suite)

    async def _standard(self, options: AuditOptions) -> None:
        study, lab = self._study, self._lab
        values, is_deep = ValueProbe(lab), options.depth is Depth.DEEP
        uses = plan.access_points(study.language, study.explain)[:_MOST_CLAIMS]
        if Probe.RARE_ACCESS_POINTS in study.skips:
            uses, is_deep = uses[:_FIRST_ACCESS_POINTS], False
        await calibration.check_packing(lab)
        await values.on_main()
        async with meanwhile(self._combinations.prepare_main()):
            await self._examine(uses[:_FIRST_ACCESS_POINTS])
        await calibration.check_packing(lab)
        await values.on_dates()
        if Probe.COMBINATIONS not in study.skips:
            await self._combinations.on_main()
        async with meanwhile(values.prepare_others()):
            await self._examine([*uses, *[NO_USE] * (study.language is Language.PQF)])
        if is_deep:
            await self._examine(plan.deep_access_points(study.language, study.explain))
        if Probe.CONTAINMENT not in study.skips:
            await measure_containment(lab)
        await values.on_others(None if is_deep else _LEAVE_OFF_AT)
        if Probe.COMBINATIONS not in study.skips:
            await self._combinations.on_exceptions()
        for suite in (bath_suite(), *options.suites):
            await self._run_suite(suite)
        await calibration.check_phrase_truncation(lab)
        if Probe.NONSENSE not in study.skips:
            await controls.check_nonsense_values(study)
        await check_cap(study)
        await probe_features(lab)
        study.note(is_complete=True)

    async def _examine(self, uses: Sequence[Attribute]) -> None:
        await self._uses.witness(await self._uses.sweep(uses))

    async def _stand_ins(self) -> None:
        """Where a usual CQL index fails, the server may have its own name for the same thing."""
        study = self._study
        others = plan.access_points(study.language, study.explain)
        for meaning in map(study.meaning, study.plan.main):
            for use in others:
                if meaning and study.meaning(use) == meaning and not study.sound_use(meaning):
                    await self._examine([use])
        if not self._lab.anchor_leaf and study.specimens:
            await calibration.set_up(self._lab)
            await self._uses.witness(list(study.sound_uses))

    async def _run_suite(self, suite: Suite) -> None:
        study = self._study
        profile = _profile(study, self._name)
        plain = (required for required in suite.requirements if not required.element)
        leaves = [profile.native(leaf) for r in plain for leaf in r.leaves_in(study.language)]
        by_use: dict[Attribute | None, list[tuple[Attribute, ...]]] = {}
        for leaf in leaves:
            use = access_point(leaf.attributes)
            if study.language is Language.PQF or (use and isinstance(use.value, str)):
                by_use.setdefault(use, []).append(tuple(a for a in leaf.attributes if a != use))
        await self._examine([use or NO_USE for use in by_use])
        for use, shapes in by_use.items():
            if use is None or use in study.sound_uses:
                await self._combinations.test(use, shapes)
