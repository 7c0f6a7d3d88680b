"""The state of one audit: the means to ask, and all that has been learnt so far."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from prober.probing.asker import Answer, Asker
from prober.probing.contact import Contact
from prober.probing.plan import plan_for
from prober.probing.specimen import Specimen
from prober.profile.evidence import NO_USE, Finding, Verdict, access_point, features
from prober.profile.inference import Knowledge
from prober.profile.profile import index_map_for
from prober.profile.traits import Counts, Feature, Traits
from prober.query.bib1 import Use
from prober.query.clauses import InexpressibleError, cql_shape
from prober.query.tree import BIB1, Attribute, Language, Leaf, Query, Shape, shape_of
from prober.session.interface import Session
from prober.target import Probe


class Study:
    def __init__(
        self, session: Session, contact: Contact, earlier: Traits, skips: Sequence[Probe] = ()
    ) -> None:
        self.skips = skips
        self.earlier = earlier
        self.session = session
        self.asker = Asker(session, contact.known_good, contact.answer)
        self.explain = contact.explain
        self.language = Language(session.traits.language or Language.PQF)
        self.plan = plan_for(self.language)
        self.knowledge = Knowledge()
        self.base = contact.base
        """What each leaf carries so that the server takes it for a plain search."""
        self.own_bases: dict[Attribute, Shape] = {}
        """For an access point that works only with some further attribute."""
        self.specimens: list[Specimen] = []
        self.hitting: list[Leaf] = []
        """Searches that find something, the one that finds most first."""
        self.sound_uses: list[Attribute] = []
        """The access points that were accepted, and not seen to search something else."""
        self.limiters: set[Attribute] = set()
        """The access points that work only when ANDed with another."""
        self.sampled: Query | None = None
        """The search that the specimens came from."""
        self.sample_syntax: str | None = None
        self.largest_sampled = 0
        self._index_map = index_map_for(contact.explain)
        self.note(fatal=earlier.fatal)

    @property
    def traits(self) -> Traits:
        return self.session.traits

    def note(self, **traits: Any) -> None:
        self.session.traits = replace(self.session.traits, **traits)

    def note_feature(self, feature: Feature, verdict: Verdict) -> None:
        if verdict in (Verdict.VERIFIED, Verdict.IGNORED) and self.traits.counts == Counts.INVENTED:
            verdict = Verdict.ACCEPTED
        self.note(features=tuple((dict(self.traits.features) | {feature: verdict}).items()))

    def meaning(self, use: Attribute | None) -> int | None:
        """The bib-1 Use value that an access point stands for."""
        if use is None or use == NO_USE:
            return Use.ANY
        if use.set != BIB1:
            return None
        return use.value if isinstance(use.value, int) else self._index_map.use_for(use.value)

    def shape(self, use: Attribute | None, values: Iterable[Attribute] = ()) -> Shape:
        """All that is sent for these attributes. Raises `InexpressibleError`."""
        own = self.own_bases.get(use, ()) if use else ()
        return _whole(self.language, use, (*self.base, *own, *values))

    def can_say(self, values: Iterable[Attribute]) -> bool:
        if self.language is Language.PQF:
            return True
        try:
            self.shape(None, values)
        except InexpressibleError:
            return False
        return True

    def sound_use(self, *meanings: int) -> Attribute | None:
        found = (u for m in meanings for u in self.sound_uses if self.meaning(u) == m)
        return next(found, None)

    def record(self, finding: Finding) -> Finding:
        """A failure to find out does not undo what was found out."""
        known = self.knowledge.sent(finding.shape)
        weaker = finding.verdict is Verdict.UNKNOWN or (
            finding.verdict is Verdict.ACCEPTED and known and known.verdict is not Verdict.REJECTED
        )
        if known and weaker and known.verdict is not Verdict.UNKNOWN:
            return known
        self.knowledge.add(finding)
        return finding

    def blame(self, culprit: Iterable[Attribute], *findings: Finding) -> None:
        """Keep a smallest failing combination, on the evidence of these findings."""
        evidence = tuple(sorted({id_ for finding in findings for id_ in finding.evidence}))
        self.knowledge.add(
            replace(findings[0], shape=shape_of(culprit), evidence=evidence, is_rule=True)
        )

    def is_refused(self, shape: Shape) -> bool:
        return self.knowledge.is_refused(shape)

    def was_taken(self, shape: Shape) -> bool:
        """Whether a leaf that holds all these attributes has had an answer."""
        answered = self.knowledge.answered(access_point(shape))
        return any(features(finding.shape).issuperset(shape) for finding in answered)


@lru_cache(maxsize=2**15)
def _whole(language: Language, use: Attribute | None, values: tuple[Attribute, ...]) -> Shape:
    shape = shape_of((*values, use) if use and use != NO_USE else values)
    return cql_shape(shape) if language is Language.CQL else shape


def finding_of(shape: Shape, answer: Answer) -> Finding:
    """What one reply shows by itself. No diagnostic does not mean that it works."""
    if answer.failure:
        return Finding(shape, Verdict.UNKNOWN, answer.evidence, reason=answer.failure)
    verdict = Verdict.REJECTED if answer.refusal else Verdict.ACCEPTED
    return Finding(shape, verdict, answer.evidence, answer.refusal)
