"""Attributes together: what clients send, then every pair, and the culprit of each failure."""

from collections.abc import Iterator, Sequence
from itertools import product

from prober.probing.covering import cover
from prober.probing.lab import Lab, Trial
from prober.probing.values import DATES, TWINS, main_uses
from prober.profile.evidence import OMITTED, Finding, Verdict, access_point
from prober.query.bib1 import Type, numbered
from prober.query.tree import Attribute, Shape

_MOST_ROUNDS = 6
_DATE_COMPANY = numbered("3=1") + numbered("3=2") + numbered("4=1")


class CombinationProbe:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._study = lab.study
        self._culprits: dict[Shape, list[Finding]] = {}
        """Each failing combination, with its findings on the access points where it failed."""

    def prepare_main(self) -> Iterator[None]:
        study = self._study
        for use, values in product(main_uses(self._lab), filter(study.can_say, study.plan.shapes)):
            if self._is_open(shape := study.shape(use, values), witnessed=True):
                self._lab.prepare(shape)
                yield

    async def on_main(self) -> None:
        study, plan = self._study, self._study.plan
        for number, use in enumerate(main_uses(self._lab)):
            await self._retest_culprits(use)
            await self.test(use, plan.shapes)
            await self._cover(use, (*plan.plain, *plan.values), witnessed=number == 0)
        if date := study.sound_use(*DATES):
            await self.test(date, plan.date_shapes)
            company = [value for value in _DATE_COMPANY if value in plan.values]
            await self._cover(date, (*plan.date_values, *plan.plain, *company), witnessed=False)

        self._generalise()

    async def on_exceptions(self) -> None:
        """A value that only some rarer access point takes has not met the others yet."""
        study = self._study
        mains = main_uses(self._lab)
        for value in study.plan.values:
            if all(study.is_refused(study.shape(use, [value])) for use in mains):
                takers = (u for u in study.sound_uses if study.was_taken(study.shape(u, [value])))
                if use := next(takers, None):
                    await self.test(use, [shape for shape in study.plan.shapes if value in shape])
        self._generalise()

    def _generalise(self) -> None:
        """A combination that has failed wherever it could be tried is taken to fail everywhere."""
        study = self._study
        for culprit, findings in self._culprits.items():
            is_refusal = findings[0].verdict is Verdict.REJECTED
            others = (f for use in study.sound_uses for f in study.knowledge.answered(use))
            better = (f for f in others if is_refusal or f.verdict is Verdict.VERIFIED)
            if len(culprit) > 1 and not any(set(culprit) <= set(f.shape) for f in better):
                study.blame(culprit, *findings)

    async def _retest_culprits(self, use: Attribute) -> None:
        """What fails on two access points is not tried on more."""
        for culprit, findings in list(self._culprits.items()):
            if len(findings) == 1 and not self._study.is_refused(self._study.shape(use, culprit)):
                await self.test(use, [culprit], confirm=False)

    async def _cover(self, use: Attribute, values: Sequence[Attribute], witnessed: bool) -> None:
        """A shape that fails hides its other pairs, so those go round again."""
        study = self._study

        def may_try(shape: Shape) -> bool:
            return study.can_say(shape) and not study.is_refused(study.shape(use, shape))

        def may_work(shape: Shape) -> bool:
            return may_try(shape) and not self._is_lost(study.shape(use, shape))

        for is_allowed in (may_work, may_try) if witnessed else (may_try,):
            tried: list[Shape] = []
            for _ in range(_MOST_ROUNDS):
                answered = study.knowledge.answered(use)
                done = [
                    f.shape
                    for f in answered
                    if is_allowed is may_try or f.verdict is Verdict.VERIFIED
                ]
                shapes = [s for s in cover(values, done, is_allowed) if s not in tried]
                tried += shapes
                if not await self.test(use, shapes, witnessed=witnessed):
                    break

    def _is_lost(self, shape: Shape) -> bool:
        """Whether it is known to give wrong results, for a reason that it spells out."""
        rule = self._study.knowledge.rule_against(shape)
        return rule is not None and all(attribute.value != OMITTED for attribute in rule.shape)

    async def test(
        self,
        use: Attribute | None,
        shapes: Sequence[Shape],
        witnessed: bool = True,
        confirm: bool = True,
    ) -> bool:
        """Whether anything failed."""
        study, failed = self._study, False
        waiting = list(dict.fromkeys(study.shape(use, s) for s in shapes if study.can_say(s)))
        while True:
            waiting = [s for s in waiting if self._is_open(s, witnessed)]
            if not waiting:
                return failed
            trials = [await self._trial(shape, witnessed) for shape in waiting]
            # One culprit may explain many shapes, so find it before more of them are sent.
            findings = await self._lab.run(trials, confirm, stop_at_failure=True)
            for finding in findings:
                waiting.remove(finding.shape)
                if study.record(finding).verdict.fails:
                    failed = True
                    await self._find_culprit(finding)

    def _is_open(self, shape: Shape, witnessed: bool) -> bool:
        sent = self._study.knowledge.sent(shape)
        is_known = sent and (sent.verdict is not Verdict.ACCEPTED or not witnessed)
        return not is_known and not self._study.is_refused(shape)

    async def _trial(self, shape: Shape, witnessed: bool) -> Trial:
        if witnessed and not self._is_lost(shape):
            return await self._lab.shape_trial(shape)
        return Trial(shape)

    async def _find_culprit(self, finding: Finding) -> None:
        """Drop one attribute at a time. The diagnostic's label is not believed."""
        study, use = self._study, access_point(finding.shape)
        is_refusal = finding.verdict is Verdict.REJECTED
        base = study.shape(use)
        culprit = [a for a in finding.shape if a not in base and a.type != Type.USE]
        # Plain values are the likeliest bystanders.
        for attribute in sorted(culprit, key=lambda a: a not in study.plan.plain):
            rest = [other for other in culprit if other != attribute]
            shape = study.shape(use, rest)
            known = study.knowledge.sent(shape)
            if not rest or (is_refusal and study.was_taken(shape)):
                continue
            if known is None or (not is_refusal and known.verdict is Verdict.ACCEPTED):
                trial = Trial(shape) if is_refusal else await self._lab.shape_trial(shape)
                known = study.record((await self._lab.run([trial], confirm=False))[0])
            if known.verdict is finding.verdict:
                culprit, finding = rest, known
        if use is None:
            return
        study.blame([use, *culprit], finding)
        same = self._culprits.setdefault(tuple(culprit), [])
        same.append(finding)
        if len(same) > 1:
            self._generalise()
        elif len(culprit) > 1:
            # Its twins are likely to fail too, and cost less to find alone than in a pack.
            choices = ([a, *(sub for sub, whole in TWINS.items() if whole == a)] for a in culprit)
            for twin in list(product(*choices))[1:]:
                await self.test(use, [twin], witnessed=not is_refusal)
