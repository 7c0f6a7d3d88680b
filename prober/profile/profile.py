"""The profile: "what will this server do with this leaf?\""""

from dataclasses import dataclass, field, replace
from functools import cached_property

from prober.errors import QueryError
from prober.profile.claims import Explain
from prober.profile.evidence import Basis, Finding, Verdict, access_point
from prober.profile.inference import Check, Knowledge
from prober.profile.traits import Traits
from prober.query import parse_query
from prober.query.bib1 import Type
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
        return self.check_shape(self.native(node).attributes)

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
        if self.language is Language.PQF:
            return Knowledge(self.findings)
        return Knowledge(replace(f, shape=_index_folded(f.shape)) for f in self.findings)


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
