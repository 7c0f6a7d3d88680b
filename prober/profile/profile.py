"""The profile: "what will this server do with this leaf?\""""

from dataclasses import dataclass, field, replace
from functools import cached_property

from prober.errors import QueryError
from prober.profile.claims import Explain
from prober.profile.evidence import ALONE, Basis, Finding, Verdict, access_point
from prober.profile.inference import Check, Knowledge
from prober.profile.traits import Traits
from prober.query import parse_query
from prober.query.bib1 import Completeness, Relation, Structure, Truncation, Type
from prober.query.clauses import SERVER_CHOICE, InexpressibleError, clause_to_leaf, cql_shape
from prober.query.index_map import IndexMap, default_index_map
from prober.query.tree import BIB1, Clause, Language, Leaf, Query, Shape, value_of, with_value

_PREFERENCE = (
    Verdict.VERIFIED,
    Verdict.ACCEPTED,
    Verdict.UNKNOWN,
    Verdict.REJECTED,
    Verdict.IGNORED,
)


@dataclass(frozen=True, eq=False)
class Profile:
    """All that is known of one target. Immutable, and so safe to share between threads."""

    target: str
    language: Language = Language.PQF
    findings: tuple[Finding, ...] = ()
    traits: Traits = field(default_factory=Traits)
    explain: Explain | None = None
    audited_at: str | None = None

    def check(self, query: str | Query, language: str | None = None) -> Check:
        """What the server will do with a query of one leaf, in either language."""
        node = parse_query(query, language) if isinstance(query, str) else query
        if not isinstance(node, Leaf | Clause):
            raise QueryError("check takes one search term, with no operator; try rewrite")
        leaf = self.native(node)
        check = self.check_shape(leaf.attributes)
        alone = self.limiter(leaf)
        if alone and check.verdict is not Verdict.REJECTED:
            basis = Basis.OBSERVED if len(leaf.attributes) == 1 else Basis.INFERRED
            return Check(alone.verdict, basis, alone.reason, alone.diagnostic, (), alone.evidence)
        return self._for_several_words(leaf, check) if len(leaf.term.split()) > 1 else check

    def limiter(self, leaf: Leaf) -> Finding | None:
        """Why the leaf fails unless it is ANDed with another search, if it does."""
        use = access_point(leaf.attributes)
        if use is None:
            return None
        return self._knowledge.rule(self._key((ALONE, use)))

    def _for_several_words(self, leaf: Leaf, check: Check) -> Check:
        """What holds for a word need not hold for a term that the server is free to split."""
        structure = leaf.value(Type.STRUCTURE)
        is_whole = leaf.value(Type.COMPLETENESS) in (Completeness.SUBFIELD, Completeness.FIELD)
        if not check.verdict.works or leaf.value(Type.RELATION) == Relation.WITHIN:
            return check
        if structure in (None, Structure.WORD) and not is_whole:
            default = None if structure else self.traits.default(Type.STRUCTURE)
            if default == Structure.FREE_TEXT:
                reason = "given several words and no structure, the server finds any one of them"
                return replace(check, verdict=Verdict.IGNORED, basis=Basis.INFERRED, reason=reason)
            if default != Structure.PHRASE:
                takes = "a word list" if default else "it likes"
                reason = f"the term has several words, which the server takes as {takes}"
                return replace(check, verdict=Verdict.ACCEPTED, reason=reason)
        is_cut = leaf.value(Type.TRUNCATION) in (Truncation.RIGHT, Truncation.LEFT, Truncation.BOTH)
        is_phrase = structure in (None, Structure.PHRASE) and not is_whole
        if is_cut and is_phrase and self.traits.truncates_each_word:
            reason = "the server truncates every word of a phrase, so it may find more"
            return replace(check, verdict=Verdict.ACCEPTED, reason=reason)
        return check

    def _key(self, shape: Shape) -> Shape:
        return _index_folded(shape) if self.language is Language.CQL else shape

    def check_shape(self, shape: Shape) -> Check:
        """The same for attributes that are in the target's own terms already."""
        if self.language is Language.CQL:
            try:
                shape = _index_folded(cql_shape(shape))
            except InexpressibleError as error:
                return Check(Verdict.REJECTED, Basis.INFERRED, str(error), culprit=error.attributes)
            use = access_point(shape)
            if use and isinstance(use.value, int):
                reason = "no CQL index stands for this access point"
                return Check(Verdict.REJECTED, Basis.INFERRED, reason, culprit=(use,))
        check = self._knowledge.check(shape)
        untested = check.verdict is Verdict.UNKNOWN and check.basis is Basis.INFERRED
        if untested and shape and self.explain:  # noqa: SIM102
            if any(index.covers(shape) for index in self.explain.indexes):
                return Check(Verdict.UNKNOWN, Basis.CLAIMED, "Explain claims it; it was not tested")
        return check

    def native(self, operand: Leaf | Clause) -> Leaf:
        """The leaf with its access point named as this target names it, where it has a name."""
        leaf = clause_to_leaf(operand) if isinstance(operand, Clause) else operand
        use = access_point(leaf.attributes)
        if self.language is Language.PQF:
            if use and isinstance(operand, Clause):
                return leaf.with_value(Type.USE, self.use_for(use.value) or use.value)
        elif use is None:
            return leaf.with_value(Type.USE, SERVER_CHOICE)
        elif isinstance(use.value, int) and use.set == BIB1:
            return leaf.with_value(Type.USE, next(iter(self.names_for(use.value)), use.value))
        return leaf

    def use_for(self, name: int | str) -> int | None:
        """The bib-1 access point that a Use value or an index name stands for."""
        return name if isinstance(name, int) else self.index_map.use_for(name)

    def names_for(self, use: int) -> tuple[int | str, ...]:
        """The ways to ask this target for a bib-1 access point, the most promising first."""
        if self.language is Language.PQF:
            return (use,)

        def promise(index: str) -> int:
            return _PREFERENCE.index(self.check_shape(with_value((), Type.USE, index)).verdict)

        return tuple(sorted(self.index_map.indexes_for(use), key=promise))

    @cached_property
    def index_map(self) -> IndexMap:
        return index_map_for(self.explain)

    @cached_property
    def _knowledge(self) -> Knowledge:
        return Knowledge(replace(f, shape=self._key(f.shape)) for f in self.findings)


def index_map_for(explain: Explain | None) -> IndexMap:
    """What Explain states, then the default map, then guesses from the claimed names."""
    default = default_index_map()
    stated, guessed = [], []
    for index in explain.indexes if explain else ():
        uses = [a.value for a in index.uses if isinstance(a.value, int) and a.set == BIB1]
        for name in index.names:
            if uses:
                stated.append((name, uses[0]))
            elif use := default.use_for(name):
                guessed.append((name, use))
    return IndexMap((*stated, *default.pairs, *guessed))


def _index_folded(shape: Shape) -> Shape:
    """CQL index names have no letter case."""
    index = value_of(shape, Type.USE)
    return with_value(shape, Type.USE, index.lower()) if isinstance(index, str) else shape
