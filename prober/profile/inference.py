"""From findings to an answer for any shape. Pure functions of the evidence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

from prober.profile.diagnostics import Diagnostic
from prober.profile.evidence import NO_USE, OMITTED, Basis, Finding, Verdict, access_point, features
from prober.query.bib1 import attribute_name, shape_name
from prober.query.tree import Attribute, Shape

_MOST_REMEMBERED = 10_000
_UNANSWERED = (Verdict.REJECTED, Verdict.UNKNOWN)


@dataclass(frozen=True)
class Check:
    """What a server will do with one leaf."""

    verdict: Verdict
    basis: Basis
    reason: str
    diagnostic: Diagnostic | None = None
    culprit: Shape = ()
    """The attributes to blame for a failure, or the one that was not tested."""
    evidence: tuple[int, ...] = ()
    """The ids of the observations behind the verdict."""


class Knowledge:
    """Findings, indexed to answer for shapes that were never sent."""

    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        self._sent: dict[Shape, Finding] = {}
        self._rules: dict[Attribute | None, dict[Shape, Finding]] = defaultdict(dict)
        self._answered: dict[Attribute, dict[Shape, Finding]] = defaultdict(dict)
        self._general: dict[Shape, list[Finding]] = {}
        """The rules for any access point that some values break."""
        self._by_rule: dict[Shape, Check] = {}
        self._bests: dict[Attribute, Finding | None] = {}
        self._summaries: dict[Attribute, _Summary] = {}
        for finding in findings:
            self.add(finding)

    def add(self, finding: Finding) -> None:
        """A finding replaces an earlier one about the same shape."""
        use = access_point(finding.shape)
        if finding.is_rule:
            self._rules[use][finding.shape] = finding
            self._general = self._general if use else {}
            self._by_rule.pop(finding.shape, None)
            return
        if self._bests:
            self._bests = {}
        if self._summaries:
            self._summaries.pop(use or NO_USE, None)
        if finding.shape in self._sent:
            self._answered[use or NO_USE].pop(finding.shape, None)
        self._sent[finding.shape] = finding
        if finding.verdict not in _UNANSWERED:
            self._answered[use or NO_USE][finding.shape] = finding

    def findings(self) -> tuple[Finding, ...]:
        rules = (rule for rules in self._rules.values() for rule in rules.values())
        return (*self._sent.values(), *rules)

    def sent(self, shape: Shape) -> Finding | None:
        return self._sent.get(shape)

    def answered(self, use: Attribute | None) -> Iterable[Finding]:
        """The leaves on one access point that got no diagnostic."""
        return self._answered.get(use or NO_USE, {}).values()

    def rule(self, shape: Shape) -> Finding | None:
        return self._rules.get(access_point(shape), {}).get(shape)

    def forget_rule(self, shape: Shape) -> None:
        self._rules[access_point(shape)].pop(shape, None)
        self._general = {}

    def check(self, shape: Shape) -> Check:
        sent, rule = self._sent.get(shape), self.rule_against(shape)
        # That a leaf was taken does not clear it of giving wrong results.
        overruled = (
            rule
            and sent
            and (
                sent.verdict is Verdict.UNKNOWN
                or (sent.verdict.works and rule.verdict is Verdict.IGNORED)
            )
        )
        if sent and not overruled:
            culprit = (rule.shape if rule else shape) if sent.verdict.fails else ()
            reason = sent.reason or _plain_reason(sent)
            return Check(
                sent.verdict, Basis.OBSERVED, reason, sent.diagnostic, culprit, sent.evidence
            )
        return self._from_rule(rule) if rule else self._from_parts(shape)

    def is_refused(self, shape: Shape) -> bool:
        """As `check` would say, at a fraction of the cost."""
        sent = self._sent.get(shape)
        if sent and sent.verdict is not Verdict.UNKNOWN:
            return sent.verdict is Verdict.REJECTED
        rule = self.rule_against(shape)
        return rule is not None and rule.verdict is Verdict.REJECTED

    def rule_against(self, shape: Shape) -> Finding | None:
        """The smallest failing combination in the shape. A refusal comes before a wrong result."""
        held = features(shape)
        use = access_point(shape) or NO_USE
        values = shape[1:] if shape[:1] == (use,) else shape
        if len(self._general) > _MOST_REMEMBERED:
            self._general = {}
        if (general := self._general.get(values)) is None:
            listed = self._rules.get(None, {}).values()
            general = self._general[values] = [r for r in listed if held.issuperset(r.shape)]
        own = self._rules.get(use)
        rules = [r for r in own.values() if held.issuperset(r.shape)] + general if own else general
        if rules and use in self._answered:
            rules = [rule for rule in rules if not self._excepted(rule, use, held)]
        if len(rules) < 2:
            return rules[0] if rules else None
        return min(rules, key=lambda r: (r.verdict is not Verdict.REJECTED, len(r.shape)))

    def _excepted(self, rule: Finding, use: Attribute, held: frozenset[Attribute]) -> bool:
        """Whether this access point has been seen to do better than the rule says.

        Zebra refuses the structure "year" everywhere but on an index made for it, and can
        refuse that index without it.
        """
        refusal = rule.verdict is Verdict.REJECTED
        better = self._summary(use).better_than(rule.shape, refusal)
        if better and refusal and access_point(rule.shape) is None:
            return True
        return any(map(held.issuperset, better))

    def _summary(self, use: Attribute) -> "_Summary":
        if (found := self._summaries.get(use)) is None:
            found = self._summaries[use] = _Summary(self.answered(use))
        return found

    def _from_rule(self, rule: Finding) -> Check:
        if (found := self._by_rule.get(rule.shape)) is None:
            reason = f"{shape_name(rule.shape)}: {rule.reason or _plain_reason(rule)}"
            found = self._by_rule[rule.shape] = Check(
                rule.verdict, Basis.INFERRED, reason, rule.diagnostic, rule.shape, rule.evidence
            )
        return found

    def _from_parts(self, shape: Shape) -> Check:
        use = access_point(shape) or NO_USE
        plainest, bests = self._summary(use).support
        if plainest is None:
            return _untested(use)
        others = [attribute for attribute in shape if attribute != use]
        support = [plainest]
        is_all_here = True
        for attribute in others:
            is_all_here &= attribute in bests
            best = bests.get(attribute) or self._best_anywhere(attribute)
            if best is None:
                return _untested(attribute)
            support.append(best)
        proven = (
            is_all_here
            and all(f.verdict is Verdict.VERIFIED for f in support)
            and all(
                any(b in f.shape and f.verdict is Verdict.VERIFIED for f in self._holding(a))
                for a, b in combinations(others, 2)
            )
        )
        evidence = tuple(sorted({id_ for finding in support for id_ in finding.evidence}))
        verdict = Verdict.VERIFIED if proven else Verdict.ACCEPTED
        reason = f"each attribute was {verdict} in other searches"
        return Check(verdict, Basis.INFERRED, reason, evidence=evidence)

    def _best_anywhere(self, attribute: Attribute) -> Finding | None:
        if attribute not in self._bests:
            self._bests[attribute] = _best(f for f in self._holding(attribute) if f.verdict.works)
        return self._bests[attribute]

    def _holding(self, attribute: Attribute) -> Iterator[Finding]:
        return (
            f for known in self._answered.values() for f in known.values() if attribute in f.shape
        )


class _Summary:
    """What the leaves that were answered on one access point say of others."""

    def __init__(self, answered: Iterable[Finding]) -> None:
        self._answered = list(answered)
        self._better: dict[tuple[Shape, bool], list[Shape]] = {}

    def better_than(self, rule: Shape, is_refusal: bool) -> list[Shape]:
        """Those that hold all of a rule, and did not fail as it says."""
        if (found := self._better.get((rule, is_refusal))) is None:
            is_final = not is_refusal and any(attribute.value == OMITTED for attribute in rule)
            found = self._better[rule, is_refusal] = [
                finding.shape
                for finding in (() if is_final else self._answered)
                if (is_refusal or finding.verdict is Verdict.VERIFIED)
                and features(finding.shape).issuperset(rule)
            ]
        return found

    @cached_property
    def support(self) -> tuple[Finding | None, dict[Attribute, Finding]]:
        """Of those that work, the plainest, and the best that holds each attribute."""
        working = [finding for finding in self._answered if finding.verdict.works]
        best_first = sorted(working, key=lambda finding: finding.verdict is not Verdict.VERIFIED)
        bests = {attribute: f for f in reversed(best_first) for attribute in f.shape}
        return min(working, key=lambda finding: len(finding.shape), default=None), bests


def _best(findings: Iterable[Finding]) -> Finding | None:
    return max(findings, key=lambda f: f.verdict is Verdict.VERIFIED, default=None)


@lru_cache(maxsize=1024)
def _untested(attribute: Attribute) -> Check:
    reason = f"{attribute_name(attribute)} was not tested"
    return Check(Verdict.UNKNOWN, Basis.INFERRED, reason, culprit=(attribute,))


def _plain_reason(finding: Finding) -> str:
    if finding.diagnostic:
        return str(finding.diagnostic)
    if finding.verdict is Verdict.VERIFIED:
        return "it finds the records that it should, and misses those that it should not find"
    return "no diagnostic, but the effect was not shown"
