"""Run experiments, many to a request.

A search that finds one known record alone is the anchor. ANDed with leaves that must find that
record, less those that must not, it has a hit just when all of them behave. So one request can
pass a dozen shapes, whatever the catalogue's size, and however its counts are capped.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, tee
from typing import NamedTuple

from prober.probing import witness
from prober.probing.asker import Answer
from prober.probing.filler import filler
from prober.probing.plan import expectation, typed_term
from prober.probing.specimen import Specimen
from prober.probing.study import Study, finding_of
from prober.probing.word_witness import Witness
from prober.profile.evidence import Finding, Verdict, access_point
from prober.profile.traits import Feature
from prober.query.bib1 import shape_name
from prober.query.tree import Leaf, Operator, Query, Shape, join, operands_of, size_of

Design = Callable[[Specimen], Witness | None]

MOST_LEAVES = 32
_ANCHOR_WORDS = 4
_MOST_ANCHORS = 12
_MOST_ALIKE = 3
MISSED = "it misses a record that it should find"
FOUND = "it finds a record that it should not"


class Trial(NamedTuple):
    """With no witness, it asks only whether the server takes the shape."""

    shape: Shape
    design: Design | None = None
    specimen: Specimen | None = None
    witness: Witness | None = None

    @property
    def size(self) -> int:
        return sum(map(len, self.witness.finds)) + len(self.witness.misses) if self.witness else 1


class Lab:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.anchor_leaf: Leaf | None = None
        """A plain search that finds words of `anchor_kind`. Without one, there are no witnesses."""
        self.anchor_kind = 0
        self.may_pack = True
        self._anchors: dict[Specimen, tuple[Query, int]] = {}
        self._kinds: dict[tuple[int, ...], int] = {}
        self._varieties: dict[int, Iterator[Specimen]] = {}
        self._most_leaves = MOST_LEAVES
        self._largest_taken = 2

    def has(self, feature: Feature) -> bool:
        return self.study.traits.feature(feature) is Verdict.VERIFIED

    async def shape_trial(self, shape: Shape, means: Shape | None = None) -> Trial:
        """`means` is how the shape is expected to act, where that is not what it says."""
        if found := self._design_for(shape, means or shape):
            design, among = found
            return await self.trial(shape, design, among=among)
        return Trial(shape)

    def prepare(self, shape: Shape) -> None:
        """Work out now, with no request, the witnesses that `shape_trial` is likely to weigh."""
        if found := self._design_for(shape, shape):
            design, among = found
            for specimen in chain(self._anchors, among):
                if (best := design(specimen)) and best.is_proof:
                    return

    def _design_for(self, shape: Shape, means: Shape) -> tuple[Design, Iterator[Specimen]] | None:
        expected = expectation(self.study.meaning(access_point(shape)))
        if not (expected.finds and self.anchor_leaf):
            return None
        kind = self._kind_among(expected.finds[0])
        values = witness.testable_part(kind, means)
        if values is None:
            return None
        return partial(witness.for_shape, kind, expected.is_broad, values), self._varied(kind)

    def _kind_among(self, kinds: tuple[int, ...]) -> int:
        if kinds not in self._kinds:
            held = (k for k in kinds if any(s.terms(k) for s in self.study.specimens))
            self._kinds[kinds] = next(held, kinds[0])
        return self._kinds[kinds]

    def _varied(self, kind: int) -> Iterator[Specimen]:
        """They are picked just once, and only as far as they are needed."""
        if kind not in self._varieties:
            self._varieties[kind] = _unalike(self.study.specimens, kind)
        self._varieties[kind], fresh = tee(self._varieties[kind])
        return fresh

    async def trial(
        self,
        shape: Shape,
        design: Design,
        unlike: Specimen | None = None,
        among: Iterable[Specimen] | None = None,
    ) -> Trial:
        """On the best specimen. Those that have an anchor already come first: each costs one."""
        if not self.anchor_leaf:
            return Trial(shape)
        fallback, anchored = Trial(shape), list(self._anchors)
        others = (s for s in among or self.study.specimens if s not in anchored)
        for specimen in chain(anchored, others):
            is_new = specimen not in self._anchors
            if specimen is unlike or (is_new and len(self._anchors) >= _MOST_ANCHORS):
                continue
            found = self._sayable(design(specimen))
            if found is None or (not found.is_proof and fallback.witness and is_new):
                continue
            if is_new and not found.is_proof and not found.finds and self._anchors and not unlike:
                continue
            hits = await self._anchor_hits(specimen) if is_new else self._anchors[specimen][1]
            if hits == 1 and found.is_proof:
                return Trial(shape, design, specimen, found)
            is_better = not fallback.witness or (found.is_proof and not fallback.witness.is_proof)
            if hits and is_better:
                fallback = Trial(shape, design, specimen, found)
            if hits and found.is_proof and is_new and len(self._anchors) > 3:
                break  # A catalogue of duplicates has no unique anchor.
        return fallback

    def _sayable(self, found: Witness | None) -> Witness | None:
        needs_or = found and max(map(len, found.finds), default=0) > 1
        return None if needs_or and not self.has(Feature.OR) else found

    async def _anchor_hits(self, specimen: Specimen) -> int:
        if not self.anchor_leaf:
            return 0
        if specimen not in self._anchors:
            words = specimen.words(self.anchor_kind)
            if not words:
                return 0
            anchor = join(Operator.AND, map(self.anchor_leaf.with_term, words[:_ANCHOR_WORDS]))
            answer = await self._ask(anchor, "a search for one known record")
            if answer.refusal and self._largest_taken <= _ANCHOR_WORDS:
                # A server that takes so few terms leaves no room for a witness.
                self.anchor_leaf = None
                self._limit_size(answer)
            self._anchors[specimen] = anchor, answer.hits or 0
        return self._anchors[specimen][1]

    def anchor(self, specimen: Specimen) -> Query:
        return self._anchors[specimen][0]

    async def run(
        self, trials: Iterable[Trial], confirm: bool = True, stop_at_failure: bool = False
    ) -> list[Finding]:
        """The findings, in the trials' order. They are not recorded."""
        trials = list(trials)
        results: dict[int, Finding] = {}
        groups: dict[Specimen | None, list[int]] = {}
        for number, trial in enumerate(trials):
            groups.setdefault(trial.specimen, []).append(number)
        if len(groups) > 1 and None in groups and self.has(Feature.OR):
            takers = groups.pop(None)
            min(groups.values(), key=len).extend(takers)
        for numbers in groups.values():
            while numbers:
                pack = self._next_pack([trials[number] for number in numbers])
                findings = await self._settle(pack, confirm, stop_at_failure)
                results |= zip(numbers, findings, strict=False)
                numbers = numbers[len(findings) :]
                if stop_at_failure and findings[-1].verdict.fails:
                    return [results[number] for number in sorted(results)]
        return [results[number] for number in sorted(results)]

    def _next_pack(self, trials: Sequence[Trial]) -> list[Trial]:
        can_or = self.study.traits.feature(Feature.OR).works
        if not self.may_pack or not (can_or or all(trial.witness for trial in trials)):
            return list(trials[:1])
        size = _ANCHOR_WORDS * bool(trials[0].specimen)
        pack: list[Trial] = []
        for trial in trials:
            size += trial.size
            if pack and size > self._most_leaves:
                break
            pack.append(trial)
        return pack

    async def _settle(
        self, pack: list[Trial], confirm: bool, stop: bool, fails: bool = False
    ) -> list[Finding]:
        """Halve a pack that fails. If the first half passes, the second need not be sent whole."""
        if len(pack) == 1:
            return [await self._alone(pack[0], confirm)]
        answer, was_large = None, self._is_large(pack)
        if not fails:
            passed, answer = await self._outcome(pack)
            if passed:
                return [_passed(trial, answer) for trial in pack]
        half = len(pack) // 2
        first = await self._settle(pack[:half], confirm, stop)
        if stop and first[-1].verdict.fails:
            return first
        findings = first + await self._settle(
            pack[half:],
            confirm,
            stop,
            fails=all(f.verdict.works for f in first) and not self._is_large(pack),
        )
        if answer and answer.hits is None and all(f.verdict.works for f in findings) and was_large:
            self._limit_size(answer)
        return findings

    def _limit_size(self, failure: Answer) -> None:
        """A query failed though its parts did not."""
        self._most_leaves = min(self._most_leaves, self._largest_taken)
        if failure.refusal:
            self.study.note(most_terms=self._largest_taken)

    def _is_large(self, pack: Sequence[Trial]) -> bool:
        size = sum(trial.size for trial in pack) + _ANCHOR_WORDS * any(t.specimen for t in pack)
        return size > self._largest_taken

    async def _alone(self, trial: Trial, confirm: bool) -> Finding:
        passed, answer = await self._outcome([trial])
        if passed:
            return _passed(trial, answer)
        if not trial.witness:
            return finding_of(trial.shape, answer)
        if answer.hits is None:
            said = answer.refusal
            is_clear = said and not said.is_about_a_term
            if is_clear and not self._is_large([trial]):
                return finding_of(trial.shape, answer)
            return await self._in_pieces(trial)
        return await self._confirmed(trial, answer, confirm)

    async def _in_pieces(self, trial: Trial) -> Finding:
        """The refusal may be of a term or of the query's size, so ask for less at a time."""
        assert trial.witness
        plain = finding_of(trial.shape, (await self._outcome([Trial(trial.shape)]))[1])
        if not plain.verdict.works and access_point(trial.shape) not in self.study.limiters:
            return plain
        pieces = [Witness((group,), (), False) for group in trial.witness.finds]
        pieces += [Witness((), (term,), False) for term in trial.witness.misses]
        evidence, is_proof = plain.evidence, trial.witness.is_proof
        for piece in pieces:
            passed, answer = await self._outcome([trial._replace(witness=piece)])
            evidence += answer.evidence
            if answer.hits is not None and not passed:
                return Finding(
                    trial.shape, Verdict.IGNORED, evidence, reason=MISSED if piece.finds else FOUND
                )
            if answer.hits is None and piece.finds:
                if not plain.verdict.works:
                    return finding_of(trial.shape, answer)
                is_proof = False
        return Finding(trial.shape, Verdict.VERIFIED if is_proof else Verdict.ACCEPTED, evidence)

    async def _confirmed(self, trial: Trial, answer: Answer, confirm: bool) -> Finding:
        """One record may be indexed oddly, so a wrong result must be seen again on another."""
        assert trial.witness
        evidence, first = answer.evidence, trial.witness
        reason = " or ".join([MISSED] * bool(first.finds) + [FOUND] * bool(first.misses))
        if not confirm:
            return Finding(trial.shape, Verdict.IGNORED, evidence, reason=reason)
        again = (
            await self.trial(trial.shape, trial.design, trial.specimen) if trial.design else trial
        )
        second = again.witness
        if not second or (first.finds and not second.finds) or (first.misses and not second.misses):
            again, second = trial, first
        for reason, part in (
            (MISSED, second._replace(misses=())),
            (FOUND, second._replace(finds=())),
        ):
            if part.finds or part.misses:
                passed, answer = await self._outcome([again._replace(witness=part)])
                evidence += answer.evidence
                if answer.hits is not None and not passed:
                    evidence = tuple(dict.fromkeys(evidence))
                    return Finding(trial.shape, Verdict.IGNORED, evidence, reason=reason)
        reason = "it gave a wrong result for one record, and the right one for another"
        return Finding(trial.shape, Verdict.ACCEPTED, evidence, reason=reason)

    async def _outcome(self, pack: Sequence[Trial]) -> tuple[bool, Answer]:
        """Whether every trial passed, and the answer that decided it."""
        purpose = shape_name(pack[0].shape) + f", and {len(pack) - 1} more" * (len(pack) > 1)
        takers = [self._taker(trial.shape) for trial in pack if not trial.witness]
        specimen = next((trial.specimen for trial in pack if trial.specimen), None)
        if specimen is None:
            query = join(Operator.OR, takers)
            if any(access_point(trial.shape) in self.study.limiters for trial in pack):
                query = join(Operator.AND, (self.study.asker.known_good, query))
            answer = await self._ask(query, purpose)
            return answer.hits is not None, answer
        anchor = self.anchor(specimen)
        finds: list[Query] = []
        misses: list[Query] = []
        for trial in pack:
            if trial.witness:
                leaf = partial(Leaf, trial.shape)
                for group in trial.witness.finds:
                    finds.append(
                        join(Operator.OR, map(leaf, group)) if group[1:] else leaf(group[0])
                    )
                misses += map(leaf, trial.witness.misses)
        if takers:
            finds.append(join(Operator.OR, (next(operands_of(anchor)), *takers)))
        found = join(Operator.AND, (anchor, *finds))
        if self.has(Feature.NOT):
            answer = await self._ask(join(Operator.NOT, (found, *misses)), purpose)
            return bool(answer.hits), answer
        answer = await self._ask(found, purpose)
        evidence, passed = answer.evidence, bool(answer.hits)
        for miss in [join(Operator.OR, misses)] if misses and self.has(Feature.OR) else misses:
            if passed:
                answer = await self._ask(join(Operator.AND, (anchor, miss)), purpose)
                evidence, passed = evidence + answer.evidence, answer.hits == 0
        return passed, answer._replace(evidence=evidence)

    def _taker(self, shape: Shape) -> Leaf:
        return Leaf(shape, filler(shape, typed_term(self.study.meaning(access_point(shape)))))

    async def _ask(self, query: Query, purpose: str) -> Answer:
        answer = await self.study.asker.ask(query, purpose)
        if answer.hits is not None:
            self._largest_taken = max(self._largest_taken, size_of(query))
            if self.study.traits.most_terms:
                self.study.note(most_terms=self._largest_taken)
        return answer


def _unalike(specimens: Iterable[Specimen], kind: int) -> Iterator[Specimen]:
    """Where a few specimens give no proof, the many that are like them are not worth a try."""
    alike: dict[object, int] = {}
    for specimen in specimens:
        if kind in specimen.texts:
            outline = specimen.outline(kind)
            alike[outline] = alike.get(outline, 0) + 1
            if alike[outline] <= _MOST_ALIKE:
                yield specimen


def _passed(trial: Trial, answer: Answer) -> Finding:
    is_proof = trial.witness is not None and trial.witness.is_proof
    return Finding(trial.shape, Verdict.VERIFIED if is_proof else Verdict.ACCEPTED, answer.evidence)
