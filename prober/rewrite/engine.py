"""Rewrite a whole query, carrying each leaf's polarity down the tree."""

from dataclasses import replace

from prober.profile.evidence import access_point
from prober.profile.profile import Profile
from prober.query import parse_query, query_text
from prober.query.clauses import as_cql, proximity_of
from prober.query.tree import Boolean, Language, Leaf, Operator, Query, ResultSet, Sorted
from prober.rewrite.algebra import AllBut, Constant, Value, combine
from prober.rewrite.moves import Situation
from prober.rewrite.planner import Planner
from prober.rewrite.result import Fidelity, Mode, Rewrite

MOST_LEAVES_FOR_ONE = 64


class Rewriter:
    """Rewrites queries for one target, from its profile alone."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile

    def rewrite(
        self, query: str | Query, mode: str = Mode.WIDEN, language: str | None = None
    ) -> Rewrite:
        tree = parse_query(query, language) if isinstance(query, str) else query
        walk = _Walk(self.profile)
        value = walk.value_of(tree, Mode(mode))
        speaks = self.profile.language
        if isinstance(value, Constant | AllBut):
            left = "no record" if value is Constant.NONE else "every record"
            steps = (*walk.steps, f"nothing is left to send: the query would stand for {left}")
            return Rewrite(None, Fidelity.UNANSWERABLE, steps, speaks, None)
        loss = Fidelity.WIDER if mode == Mode.WIDEN else Fidelity.NARROWER
        version = self.profile.traits.protocol_version or "1.2"
        text = query_text(as_cql(value, version) if speaks is Language.CQL else value)
        return Rewrite(
            text, Fidelity.EXACT if walk.exact else loss, tuple(walk.steps), speaks, value
        )


class _Walk:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.exact = True
        self.steps: dict[str, None] = {}

    def value_of(self, node: Query, mode: Mode) -> Value:
        if isinstance(node, ResultSet):
            return node
        if isinstance(node, Sorted):
            value = self.value_of(node.query, mode)
            if self.profile.language is Language.PQF:
                self.steps["a type-1 query cannot sort: leaving sortBy out"] = None
            elif not isinstance(value, Constant | AllBut):
                return replace(node, query=value)
            return value
        if isinstance(node, Boolean):
            return (
                self._proximity(node, mode)
                if node.operator is Operator.PROX
                else self._boolean(node, mode)
            )
        leaf = self.profile.native(node)
        situation = Situation(
            self.profile, mode, access_point(leaf.attributes), MOST_LEAVES_FOR_ONE
        )
        plan = Planner(situation).plan(leaf)
        self.exact &= plan.fidelity is Fidelity.EXACT
        self.steps |= dict.fromkeys(plan.steps)
        return plan.value

    def _boolean(self, node: Boolean, mode: Mode) -> Value:
        first, *rest = node.operands
        rest_mode = mode.opposite if node.operator is Operator.NOT else mode
        values = [self.value_of(first, mode), *(self.value_of(o, rest_mode) for o in rest)]
        return combine(node.operator, values)

    def _proximity(self, node: Boolean, mode: Mode) -> Value:
        near = node.proximity or proximity_of(node.modifiers)
        values = [self.value_of(operand, mode) for operand in node.operands]
        leaves = tuple(value for value in values if isinstance(value, Leaf))
        if len(leaves) == len(values) and not near.exclusion:
            return Boolean(Operator.PROX, leaves, proximity=near)
        self.exact = False
        self.steps["proximity needs two plain terms: leaving the distance out"] = None
        if mode is Mode.NARROW:
            return Constant.NONE
        return values[0] if near.exclusion else combine(Operator.AND, values)
