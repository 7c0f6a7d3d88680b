"""One audit of one target."""

from contextlib import suppress
from enum import StrEnum

from prober.probing.asker import Answer, Asker
from prober.probing.contact import make_contact
from prober.probing.suite import access_points, core_suite
from prober.profile.evidence import Finding, Verdict
from prober.profile.inference import Knowledge
from prober.profile.profile import Profile
from prober.query.bib1 import Relation, Structure, Truncation, Type, shape_name
from prober.query.tree import Language, Leaf, Shape, shape_of, value_of
from prober.session.errors import BudgetSpentError, SessionError, Trouble
from prober.session.interface import Session
from prober.session.log import now


class Depth(StrEnum):
    AUTO = "auto"
    QUICK = "quick"
    STANDARD = "standard"
    DEEP = "deep"


async def audit(session: Session, name: str, depth: Depth = Depth.STANDARD) -> Profile:
    """Raises `SessionError` if the audit cannot be completed."""
    try:
        contact = await make_contact(session)
    except BudgetSpentError:
        raise SessionError(Trouble.REFUSED, "the budget ran out before any search worked") from None
    language = Language(session.traits.language or Language.PQF)
    suite = core_suite(language)
    asker, knowledge = Asker(session, contact.known_good), Knowledge()

    async def probe(shape: Shape) -> Verdict:
        leaf = Leaf(shape_of((*contact.base, *shape)), _term(shape, suite.word))
        answer = await asker.ask(leaf, shape_name(shape))
        finding = _finding(leaf.attributes, answer)
        knowledge.add(finding)
        if answer.refusal:
            knowledge.add(
                Finding(shape, finding.verdict, answer.evidence, answer.refusal, "", True)
            )
        return finding.verdict

    budget = session.log.budget
    if budget:
        session.log.budget = budget - 1
    with suppress(BudgetSpentError):
        for use in suite.main if depth is Depth.QUICK else access_points(language, contact.explain):
            await probe((use,))
        for use in suite.main if depth is not Depth.QUICK else ():
            if knowledge.check(shape_of((use, *contact.base))).verdict.works:
                for value in suite.values:
                    await probe((use, *value))
    session.log.budget = budget
    with suppress(BudgetSpentError):
        await asker.confirm()
    return Profile(name, language, knowledge.findings(), session.traits, contact.explain, now())


def _term(shape: Shape, word: str) -> str:
    if value_of(shape, Type.RELATION) == Relation.WITHIN:
        return "1990 1999"
    if value_of(shape, Type.STRUCTURE) == Structure.YEAR:
        return "1999"
    if value_of(shape, Type.STRUCTURE) in (Structure.PHRASE, Structure.WORD_LIST):
        return f"{word} supply"
    return f"{word[:3]}#{word[-1]}" if value_of(shape, Type.TRUNCATION) == Truncation.MASK else word


def _finding(shape: Shape, answer: Answer) -> Finding:
    if answer.failure:
        return Finding(shape, Verdict.UNKNOWN, answer.evidence, reason=answer.failure)
    verdict = Verdict.REJECTED if answer.refusal else Verdict.ACCEPTED
    return Finding(shape, verdict, answer.evidence, answer.refusal)
