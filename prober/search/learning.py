"""Learn from a refusal: find the leaf, then the attribute, by changing one thing at a time.

The searches sent for that carry made-up terms, so a refusal of the user's term teaches nothing
about its attributes, and what users search for is never stored.
"""

from prober.probing.asker import Asker
from prober.probing.filler import filler
from prober.probing.plan import NONSENSE, plan_for, typed_term
from prober.probing.study import finding_of
from prober.profile.diagnostics import Cause, Diagnostic
from prober.profile.evidence import NO_USE, OMITTED, Finding, Verdict, access_point
from prober.profile.profile import Profile
from prober.profile.translate import as_bib1
from prober.query.bib1 import PLAIN, Structure, Type
from prober.query.clauses import cql_shape
from prober.query.tree import Attribute, Language, Leaf, Query, Shape, operands_of, shape_of
from prober.records.pattern import REFUSAL_FOR_TYPE
from prober.session.interface import Session

_MOST_LEAVES_TRIED = 12


def may_teach(refusal: Diagnostic) -> bool:
    return refusal.cause in (Cause.QUERY, Cause.VAGUE) and not refusal.is_about_a_term


class Learner:
    def __init__(self, session: Session, profile: Profile) -> None:
        self._profile = profile
        working = (f.shape for f in profile.findings if f.verdict.works and not f.is_rule)
        usual = (plan_for(profile.language).main[0],)
        self._asker = Asker(session, Leaf(next(working, usual), NONSENSE))
        self._seen: dict[Shape, Finding] = {}

    async def explain(self, query: Query, refusal: Diagnostic) -> list[Finding]:
        """What was seen, with a rule for the culprit. Empty if no leaf alone is to blame."""
        leaves = (operand for operand in operands_of(query) if isinstance(operand, Leaf))
        is_cql = self._profile.language is Language.CQL
        shapes = dict.fromkeys(cql_shape(x.attributes) if is_cql else x.attributes for x in leaves)
        code = as_bib1(refusal).code
        named = next((type_ for type_, label in REFUSAL_FOR_TYPE.items() if label == code), None)

        def innocence(shape: Shape) -> tuple[bool, bool, bool]:
            values = [str(attribute.value) for attribute in shape if attribute.type == named]
            works = self._profile.check_shape(shape).verdict.works
            return works, not values, refusal.detail not in values

        for shape in sorted(shapes, key=innocence)[:_MOST_LEAVES_TRIED]:
            if not self._profile.limiter(Leaf(shape, "")) and await self._is_refused(shape):
                rule = await self._culprit(shape, named)
                return [*self._seen.values(), rule] if rule else []
        return []

    async def _is_refused(self, shape: Shape) -> bool:
        if shape not in self._seen:
            use = access_point(shape)
            term = filler(shape, typed_term(self._profile.meaning(use) if use else None))
            answer = await self._asker.ask(Leaf(shape, term), "learning from a refusal")
            if answer.failure or (answer.refusal and answer.refusal.is_about_a_term):
                return False
            self._seen[shape] = finding_of(shape, answer)
        return self._seen[shape].verdict is Verdict.REJECTED

    async def _culprit(self, shape: Shape, named: int | None) -> Finding | None:
        """The diagnostic's label says only what to try first."""
        use = tuple(filter(None, [access_point(shape)]))
        likeliest = shape_of(a for a in shape if a.type in (Type.USE, named))
        if await self._is_refused(likeliest):
            shape = likeliest
        for attribute in [a for a in shape if a.type != Type.USE]:
            rest = tuple(other for other in shape if other != attribute)
            if await self._is_refused(rest):
                shape = rest
        refused = self._seen[shape]
        culprit = shape if use else (NO_USE, *shape)
        if shape == use and named != Type.USE and self._profile.language is Language.PQF:
            culprit = (*culprit, *await self._missing_types(use))
        if refused.diagnostic and refused.diagnostic.code not in REFUSAL_FOR_TYPE.values():
            # A server that is refusing everything just now must not be believed.
            await self._asker.confirm()
        return Finding(
            shape_of(culprit), Verdict.REJECTED, refused.evidence, refused.diagnostic, is_rule=True
        )

    async def _missing_types(self, use: Shape) -> list[Attribute]:
        """A bare leaf may be refused for what it leaves out."""
        values = PLAIN | {Type.STRUCTURE: Structure.WORD}
        full = shape_of((*use, *(Attribute(int(t), int(v)) for t, v in values.items())))
        if await self._is_refused(full):
            return []
        shorter = {t: tuple(a for a in full if a.type != t) for t in values}
        needed = [t for t in values if await self._is_refused(shorter[t])]
        self._asker.known_good = Leaf(full, NONSENSE)
        return [Attribute(int(type_), OMITTED) for type_ in needed[:1] or values]
