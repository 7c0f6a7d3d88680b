"""Access points: is each one taken, and does it search what it should?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from prober.probing import witness
from prober.probing.asker import Answer
from prober.probing.lab import MISSED, Lab, Trial
from prober.probing.plan import NONSENSE, claimed, expectation, typed_term
from prober.probing.study import finding_of
from prober.profile.evidence import ALONE, NO_USE, Finding, Verdict
from prober.profile.traits import Counts, Feature
from prober.query.bib1 import Use, attribute_name, numbered
from prober.query.tree import Attribute, Language, Leaf

_LIMITERS = (Use.DATE_OF_PUBLICATION, Use.LANGUAGE)
_LIKE_LIMITERS = (Use.DATE, 1001, 1031, 1034)
# Zebra keeps years and whole fields in registers of their own, and an index may have no other.
_REGISTERS = (numbered("4=4"), numbered("6=3"))
_MOST_SECOND_CHANCES = 6
_TELLING_COUNT = 10
_MOST_WITHOUT_PROOF = 5


class UseProbe:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._study = lab.study
        self._answers: dict[Attribute, tuple[str, Answer]] = {}
        self._claimed = set(claimed(lab.study.language, lab.study.explain))
        self._second_chances = 0

    async def sweep(self, uses: Sequence[Attribute]) -> list[Attribute]:
        """One plain search each: refusals cannot be packed. Gives those not swept before."""
        study = self._study
        new = [use for use in dict.fromkeys(uses) if use not in self._answers]
        for use in new:
            leaf = Leaf(study.shape(use), self._term(use))
            answer = await study.asker.ask(leaf, attribute_name(use))
            finding = study.record(finding_of(leaf.attributes, answer))
            self._answers[use] = leaf.term, answer
            if finding.verdict is Verdict.REJECTED:
                study.blame([use], finding)
            elif finding.verdict.works and not await self._is_fallback(use, leaf, answer):
                study.sound_uses += [use] * (use != NO_USE)
        return new

    def _term(self, use: Attribute) -> str:
        """A word that the access point should not find, since that tells most."""
        study = self._study
        meaning = study.meaning(use)
        expected = expectation(meaning)
        if typed := typed_term(meaning):
            kinds = expected.finds[0] if expected.finds else ()
            own = (term for s in study.specimens for kind in kinds for term in s.terms(kind))
            return next(own, typed)
        for kind in (*expected.misses, Use.TITLE):
            if word := next((w for s in study.specimens for w in s.terms_only_in(kind)), None):
                return word
        return study.hitting[0].term if study.hitting else study.asker.known_good.term

    async def _is_fallback(self, use: Attribute, leaf: Leaf, answer: Answer) -> bool:
        """Whether it gives just what an access point that does not exist gives."""
        study = self._study
        meaning = study.meaning(use)
        is_wide = meaning is not None and not expectation(meaning).misses
        if is_wide or study.traits.counts == Counts.INVENTED or not await self._takes_nonsense():
            return False
        if not study.specimens:
            return await self._is_fallback_by_counts(use, leaf, answer)
        if not answer.hits or typed_term(meaning):
            return False  # A typed term is the index's own, so equal counts prove nothing.
        nonsense = Leaf(study.shape(study.plan.nonsense_use), leaf.term)
        control = await study.asker.ask(nonsense, "nonsense: an access point")
        is_sure = study.traits.counts == Counts.EXACT or answer.hits < _TELLING_COUNT
        if control.hits != answer.hits or not (is_sure or not expectation(meaning).finds):
            return False
        self._ignore(use, leaf, answer.evidence + control.evidence)
        return True

    async def _is_fallback_by_counts(self, use: Attribute, leaf: Leaf, answer: Answer) -> bool:
        study, evidence = self._study, answer.evidence
        if not study.hitting or leaf.attributes == study.hitting[0].attributes:
            return False  # The words came from this index, and may be in no other.
        for word in dict.fromkeys(
            hit.term for hit in study.hitting[: 1 + (use in study.plan.main)]
        ):
            ours = await study.asker.ask(leaf.with_term(word), attribute_name(use))
            nonsense = Leaf(study.shape(study.plan.nonsense_use), word)
            control = await study.asker.ask(nonsense, "nonsense: an access point")
            if not ours.hits or ours.hits != control.hits:
                return False
            evidence += ours.evidence + control.evidence
        self._ignore(use, leaf, tuple(dict.fromkeys(evidence)))
        return True

    def _ignore(self, use: Attribute, leaf: Leaf, evidence: tuple[int, ...]) -> None:
        reason = "it gives the same count as an access point that does not exist"
        finding = Finding(leaf.attributes, Verdict.IGNORED, evidence, reason=reason)
        self._study.blame([use], self._study.record(finding))

    async def _takes_nonsense(self) -> bool:
        study = self._study
        leaf = Leaf(study.shape(study.plan.nonsense_use), self._term(study.plan.nonsense_use))
        takes = (await study.asker.ask(leaf, "nonsense: an access point")).hits is not None
        if takes and "use" not in study.traits.takes_nonsense:
            study.note(takes_nonsense=(*study.traits.takes_nonsense, "use"))
        return takes

    async def witness(self, uses: Sequence[Attribute]) -> None:
        """For access points that were swept."""
        study, lab = self._study, self._lab
        for use in uses:
            if self._answers[use][1].refusal:
                await self._second_chance(use)
        trials = {}
        for use in uses:
            if use in study.sound_uses or (
                use == NO_USE and self._answers[use][1].hits is not None
            ):
                trials[use] = await self._trial(use)
        # One that did not find its own kind of term is likely to sink a pack.
        doubtful = [use for use in trials if self._is_doubtful(use)]
        packed = [use for use, trial in trials.items() if trial.witness and use not in doubtful]
        for batch in (packed, *([use] for use in doubtful if trials[use].witness)):
            for use, finding in zip(batch, await lab.run(trials[u] for u in batch), strict=True):
                await self._conclude(use, finding)
        for use in trials:
            if not trials[use].witness and use != NO_USE:
                await self._without_records(use)

    def _is_doubtful(self, use: Attribute) -> bool:
        is_typed = typed_term(self._study.meaning(use)) is not None
        return is_typed and self._answers[use][1].hits == 0

    async def _trial(self, use: Attribute) -> Trial:
        study = self._study
        shape, meaning = study.shape(use), study.meaning(use)
        expected = expectation(meaning)
        if not expected.finds and self._answers[use][1].hits == 0 and not typed_term(meaning):
            return Trial(
                shape
            )  # It missed what it should, and we hold nothing that it should find.
        if use in study.own_bases:
            return await self._lab.shape_trial(shape)
        # Only a record that has the access point's own kind of text can give a proof.
        own = study.specimens
        for kinds in expected.finds:
            own = [specimen for specimen in own if not specimen.texts.keys().isdisjoint(kinds)]
        among = own if own and expected.finds else study.specimens[:_MOST_WITHOUT_PROOF]
        design = partial(witness.for_access_point, expected=expected)
        return await self._lab.trial(shape, design, among=among)

    async def _conclude(self, use: Attribute, finding: Finding) -> None:
        study = self._study
        term, answer = self._answers[use]
        if finding.verdict is Verdict.REJECTED or (use == NO_USE and finding.verdict.fails):
            return  # It was taken alone; and with no Use, the server is free to choose.
        finding = study.record(replace(finding, evidence=answer.evidence + finding.evidence))
        if finding.verdict is Verdict.IGNORED:
            study.blame([use], finding)
            study.sound_uses.remove(use)
        elif finding.verdict is Verdict.VERIFIED and answer.hits == 0:
            meaning = study.meaning(use)
            if meaning in (*_LIMITERS, Use.DATE) and term != typed_term(meaning):
                reason = "it finds nothing unless it is ANDed with another search"
                self._note_limiter(
                    use, Finding((), Verdict.IGNORED, finding.evidence, reason=reason)
                )

    async def _without_records(self, use: Attribute) -> None:
        """With no witness, an index that answers a nonsense word is still found out."""
        study = self._study
        if self._answers[use][1].hits and study.traits.counts != Counts.INVENTED:
            leaf = Leaf(study.shape(use), NONSENSE)
            answer = await study.asker.ask(leaf, "a word that no record holds")
            if answer.hits:
                finding = Finding(leaf.attributes, Verdict.IGNORED, answer.evidence)
                reason = "it finds records for a word that none holds"
                await self._conclude(use, replace(finding, reason=reason))
        elif use in study.plan.main[:4] and study.hitting and not self._lab.anchor_leaf:
            await self._finds_nothing(use)

    async def _finds_nothing(self, use: Attribute) -> None:
        study = self._study
        finds = expectation(study.meaning(use)).finds
        words = [w for s in study.specimens for w in s.terms(finds[0][0])][:2] if finds else []
        answers = [
            await study.asker.ask(Leaf(study.shape(use), w), attribute_name(use)) for w in words
        ]
        if len(answers) == 2 and all(answer.hits == 0 for answer in answers):
            evidence = tuple(id_ for answer in answers for id_ in answer.evidence)
            await self._conclude(
                use, Finding(study.shape(use), Verdict.IGNORED, evidence, reason=MISSED)
            )

    async def _second_chance(self, use: Attribute) -> None:
        """A refused access point may work beside another search, or with a further attribute."""
        study, lab = self._study, self._lab
        meaning, refused = study.meaning(use), study.knowledge.sent(study.shape(use))
        may_limit = meaning in _LIMITERS or (study.limiters and meaning in _LIKE_LIMITERS)
        if refused and may_limit and study.traits.feature(Feature.AND).works:
            study.limiters.add(use)
            (finding,) = await lab.run([Trial(refused.shape)])
            study.limiters.remove(use)
            if finding.verdict.works:
                reason = (
                    f"it is refused unless it is ANDed with another search: {refused.diagnostic}"
                )
                study.knowledge.forget_rule((use,))
                self._note_limiter(use, replace(refused, reason=reason))
                study.record(finding)
                study.sound_uses.append(use)
                return
        is_expected = use in study.plan.main or use in self._claimed
        if (
            study.language is Language.PQF
            and is_expected
            and self._second_chances < _MOST_SECOND_CHANCES
        ):
            self._second_chances += 1
            for values in _REGISTERS[meaning not in (Use.DATE, Use.DATE_OF_PUBLICATION) :]:
                (finding,) = await lab.run([Trial(study.shape(use, values))])
                if study.record(finding).verdict.works:
                    study.own_bases[use] = values
                    study.sound_uses.append(use)
                    return

    def _note_limiter(self, use: Attribute, finding: Finding) -> None:
        self._study.limiters.add(use)
        self._study.blame([ALONE, use], finding)
