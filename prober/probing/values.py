"""One attribute value at a time: on the main access points, on dates, and then on the rest."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product, zip_longest

from prober.probing import counted
from prober.probing.lab import Lab, Trial
from prober.profile.evidence import NO_USE, Finding, Verdict, access_point
from prober.query.bib1 import Relation, Structure, Type, Use
from prober.query.tree import Attribute, Shape
from prober.session.spare import spare_moment

DATES = (Use.DATE_OF_PUBLICATION, Use.DATE)
_MAIN = (Use.TITLE, Use.SUBJECT, Use.AUTHOR, Use.ANY)
_LEAST_OTHERS = 10
TWINS = {Attribute(3, 2): Attribute(3, 1), Attribute(6, 2): Attribute(6, 3)}
"""Each subfield value, and the field value that servers mostly treat it as."""
_YEAR = Attribute(int(Type.STRUCTURE), int(Structure.YEAR))
_FROM = Attribute(int(Type.RELATION), int(Relation.GREATER_OR_EQUAL))


def main_uses(lab: Lab) -> list[Attribute]:
    study = lab.study
    found = [use for meaning in _MAIN if (use := study.sound_use(meaning))]
    plain = [use for use in found if use not in study.own_bases]
    return plain or [use for use in study.sound_uses if study.meaning(use) not in DATES][:1]


class ValueProbe:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._study = lab.study
        self._results: dict[Attribute, dict[Attribute, Finding]] = defaultdict(dict)
        """By value, and then by access point."""
        self._failures: dict[Attribute, dict[Attribute, Verdict]] = defaultdict(dict)
        self._partners: dict[Attribute, list[Attribute]] = {}
        self._done: set[Attribute] = set()

    async def on_main(self) -> None:
        plan, uses = self._study.plan, main_uses(self._lab)
        for use in uses:
            if use == uses[0]:
                await self._test(use, plan.plain)
                for value in plan.values:
                    await self._test(use, [value])
            else:
                await self._test_all(use, (*plan.plain, *plan.values))
            self._done.add(use)
        for value in (*plan.plain, *plan.values):
            self._generalise(value, share=1)

    async def on_dates(self) -> None:
        study, plan = self._study, self._study.plan
        if date := study.sound_use(*DATES):
            for value in plan.date_values[:2]:
                await self._test(date, [value])
            await self._test_all(date, plan.date_values[2:], alone=self._fails_somewhere(_FROM))
            for value in plan.date_values:
                self._generalise(value, share=1)
        for use in main_uses(self._lab)[:1]:
            await self._compare_words(use, date)

    async def _compare_words(self, use: Attribute, date: Attribute | None) -> None:
        """Many servers compare dates alone. If `>=` is refused on words, so are the others."""
        study = self._study
        relations = [value for value in study.plan.date_values if value != _YEAR]
        for value in (_YEAR, _FROM) if _YEAR in study.plan.date_values else (_FROM,):
            if not study.is_refused(study.shape(use, [value])):
                await self._test(use, [value])
                refusal = self._results[value][use]
                if refusal.verdict is Verdict.REJECTED:
                    for same in relations if value == _FROM and date else [value]:
                        study.blame([same], refusal)
        await self._test_all(use, [value for value in relations if value != _FROM])
        for value in relations if not date else ():
            self._generalise(value, share=1)

    def prepare_others(self) -> Iterator[None]:
        """`on_others` takes much thought for each request, so do some of it in spare moments."""
        study = self._study
        for use in [use for use in study.sound_uses if use not in self._done]:
            for value in (*study.plan.plain, *study.plan.values):
                if not study.knowledge.rule((value,)):
                    self._lab.prepare(study.shape(use, [value]))
            yield

    async def on_others(self, most_searches: int | None) -> None:
        """The likeliest first. Past `most_searches`, the rest get no witnesses."""
        study, plan = self._study, self._study.plan
        order = {use: rank for rank, use in enumerate((*plan.main, *plan.likely))}
        uses = sorted(
            set(study.sound_uses) - self._done, key=lambda u: (order.get(u, len(order)), str(u))
        )
        for number, use in enumerate(uses):
            if most_searches and study.asker.searches > most_searches and number >= _LEAST_OTHERS:
                await self._skim(uses[number:])
                break
            await self._test_every_value(use)
        for value in (*plan.plain, *plan.values):
            self._generalise(value, share=0.6)
        for use in (*plan.main[:4], NO_USE):
            if use not in study.sound_uses and study.was_taken(study.shape(use)):
                await self._refusals_on(use)

    async def _test_every_value(self, use: Attribute) -> None:
        plan, is_date = self._study.plan, self._study.meaning(use) in DATES
        await self._test_all(use, (*plan.plain, *plan.values, *plan.date_values * is_date))

    async def _skim(self, uses: Sequence[Attribute]) -> None:
        """Whether they take what all others took, with several values to a leaf."""
        study = self._study
        by_type: dict[int, list[Attribute]] = defaultdict(list)
        for value in (*study.plan.plain, *study.plan.values):
            if all(f.verdict is not Verdict.REJECTED for f in self._results[value].values()):
                by_type[value.type].append(value)
        rows = [list(filter(None, row)) for row in zip_longest(*by_type.values())]
        shapes: list[Shape] = []
        for use, row in product(uses, rows):
            goes_together = study.can_say(row) and not study.is_refused(study.shape(use, row))
            shapes += (study.shape(use, part) for part in ([row] if goes_together else zip(row)))
        for finding in await self._lab.run(Trial(s) for s in shapes if not study.is_refused(s)):
            refuser = access_point(finding.shape)
            if study.record(finding).verdict is Verdict.REJECTED and refuser:
                await self._test_every_value(refuser)

    async def _refusals_on(self, use: Attribute) -> None:
        """For an access point that searches something else, or none: only what is refused."""
        study = self._study
        shapes = {v: study.shape(use, [v]) for v in (*study.plan.plain, *study.plan.values)}
        values = [value for value, shape in shapes.items() if not study.is_refused(shape)]
        risky = [[value] for value in values if self._fails_somewhere(value)]
        for pack in ([value for value in values if [value] not in risky], *risky):
            findings = await self._lab.run(Trial(shapes[value]) for value in pack)
            for value, finding in zip(pack, findings, strict=True):
                if finding.verdict is Verdict.REJECTED:
                    study.blame([use, value], study.record(finding))

    async def _test_all(
        self, use: Attribute, values: Sequence[Attribute], alone: bool = False
    ) -> None:
        """What has never failed goes in one pack. What has failed anywhere goes by itself."""
        study = self._study
        fresh = [
            value
            for value in values
            if use not in self._results[value] and not self._is_settled(use, value)
        ]
        await spare_moment()
        risky = [value for value in fresh if alone or self._fails_somewhere(value)]
        await self._test(use, [value for value in fresh if value not in risky])
        for value in risky:
            if not self._follows_twin(use, value):
                is_expected = self._fails_somewhere(value) and use in study.plan.main
                await self._test(use, [value], confirm=not is_expected)

    def _is_settled(self, use: Attribute, value: Attribute) -> bool:
        """Whether it is refused on all access points. A date gets its own chance with years."""
        study = self._study
        if study.meaning(use) in DATES and value in study.plan.date_values:
            return False
        return study.is_refused(study.shape(use, [value])) and not self._is_claimed(use, value)

    def _is_claimed(self, use: Attribute, value: Attribute) -> bool:
        """Whether Explain singles this access point out for the value."""
        indexes = self._study.explain.indexes if self._study.explain else ()
        claiming = [index for index in indexes if value in index.attributes]
        return len(claiming) < len(indexes) and any(use in index.attributes for index in claiming)

    def _follows_twin(self, use: Attribute, value: Attribute) -> bool:
        """A subfield value that has always gone the way of its field value is not sent again."""
        twin = self._results[TWINS[value]] if value in TWINS else {}
        both = [(f.verdict, twin[u].verdict) for u, f in self._results[value].items() if u in twin]
        agrees = len(both) >= 4 and all(a.fails == b.fails for a, b in both)
        if not (agrees and use in twin and twin[use].verdict.fails):
            return False
        self._study.blame([use, value], twin[use])
        return True

    def _fails_somewhere(self, value: Attribute) -> bool:
        """Once a value is known to be ignored everywhere, only its refusal is of interest."""
        failures = self._failures.get(value)
        if failures and self._study.knowledge.rule((value,)):
            return Verdict.REJECTED in failures.values()
        return bool(failures)

    async def _test(
        self, use: Attribute, values: Sequence[Attribute], confirm: bool = True
    ) -> None:
        study, lab = self._study, self._lab
        trials = []
        for value in values:
            shape = study.shape(use, [value])
            rule = study.knowledge.rule((value,))
            is_lost = rule and rule.verdict is Verdict.IGNORED and study.meaning(use) not in DATES
            trials.append(Trial(shape) if is_lost else await lab.shape_trial(shape))
        findings = await lab.run(trials, confirm)
        for value, trial, finding in zip(values, trials, findings, strict=True):
            if finding.verdict.works and not trial.witness and not lab.anchor_leaf:
                finding = await counted.judge(study, use, value, finding)
            finding = self._results[value][use] = study.record(finding)
            if finding.verdict is Verdict.REJECTED and value not in self._partners:
                self._partners[value] = await self._partner_in_base(use, value)
            self._failures[value].pop(use, None)
            if finding.verdict.fails:
                self._failures[value][use] = finding.verdict
                study.blame([use, value, *self._partners.get(value, ())], finding)

    async def _partner_in_base(self, use: Attribute, value: Attribute) -> list[Attribute]:
        """Where each leaf must carry some attribute, a refusal may be of the two together."""
        study = self._study
        for carried in study.base:
            others = (v for v in study.plan.values if v.type == carried.type != value.type)
            if other := next(
                (v for v in others if not study.is_refused(study.shape(use, [v]))), None
            ):
                (finding,) = await self._lab.run([Trial(study.shape(use, [value, other]))])
                if study.record(finding).verdict.works:
                    return [carried]
        return []

    def _generalise(self, value: Attribute, share: float) -> None:
        """Where it failed on that share of the access points that could tell, it fails on all."""
        results = self._results[value].values()
        refused = [f for f in results if f.verdict is Verdict.REJECTED]
        ignored = [f for f in results if f.verdict is Verdict.IGNORED]
        answered = [f for f in results if f.verdict is not Verdict.UNKNOWN]
        shown = [f for f in results if f.verdict in (Verdict.VERIFIED, Verdict.IGNORED)]
        if refused and len(refused) >= share * len(answered):
            self._study.blame([value, *self._partners.get(value, ())], *refused[:4])
        elif ignored and len(ignored) >= share * len(shown):
            self._study.blame([value], *ignored[:4])
