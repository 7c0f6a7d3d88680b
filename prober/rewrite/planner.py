"""The best usable replacement for one leaf: a cheapest-first search through the rules."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from prober.profile.evidence import Verdict, access_point
from prober.profile.inference import Check
from prober.query.bib1 import Type, attribute_name, shape_name
from prober.query.tree import Boolean, Leaf, Query, operands_of
from prober.rewrite.algebra import AllBut, Constant, Value, combine
from prober.rewrite.moves import Move, Situation
from prober.rewrite.result import Fidelity, Mode
from prober.rewrite.rules import RULES

_GIVING_UP = 1000.0
_UNTESTED = 20.0
"""A leaf that is known to work is worth this much change, against one that was never tried."""
_DEEPEST_SPLIT = 3


class Plan(NamedTuple):
    value: Value
    fidelity: Fidelity
    """Of this leaf alone, whatever its place in the query."""
    cost: float
    steps: tuple[str, ...]


def worse(one: Fidelity, other: Fidelity) -> Fidelity:
    if one is Fidelity.EXACT or one is other:
        return other
    return one if other is Fidelity.EXACT else Fidelity.APPROXIMATE


class Planner:
    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        widening = situation.mode is Mode.WIDEN
        self._loss = Fidelity.WIDER if widening else Fidelity.NARROWER
        self._last_resort = Constant.ALL if widening else Constant.NONE
        self._known: dict[tuple[Leaf, int], Plan] = {}

    def plan(self, leaf: Leaf) -> Plan:
        check = self._check(leaf)
        if check.verdict is Verdict.UNKNOWN:
            return Plan(leaf, Fidelity.EXACT, 0, (f"{check.reason}: sending it as it is",))
        return self._search(leaf, 0)

    def _check(self, leaf: Leaf) -> Check:
        return self._situation.profile.check_shape(leaf.attributes)

    def _search(self, start: Leaf, depth: int) -> Plan:
        if (start, depth) in self._known:
            return self._known[start, depth]
        dropped = f"{_problem(start, self._check(start))}: no substitute, so it stands for"
        step = f"{dropped} {self._last_resort.value}"
        best = Plan(self._last_resort, self._loss, _GIVING_UP, (step,))
        order = count()
        queue = [(0.0, next(order), start, Plan(start, Fidelity.EXACT, 0, ()))]
        seen = set()
        while queue:
            cost, _, leaf, so_far = heapq.heappop(queue)
            if cost >= best.cost:
                break
            if leaf in seen:
                continue
            seen.add(leaf)
            check = self._check(leaf)
            if not check.verdict.fails:
                penalty = 0 if check.verdict.works else _UNTESTED
                best = min(best, so_far._replace(cost=cost + penalty), key=_cost)
                continue
            for move in self._moves(leaf, check):
                moved = Plan(
                    move.replacement,
                    worse(so_far.fidelity, move.effect),
                    cost + move.cost,
                    (*so_far.steps, f"{_problem(leaf, check)}: {move.step}"),
                )
                if isinstance(move.replacement, Leaf):
                    heapq.heappush(queue, (moved.cost, next(order), move.replacement, moved))
                elif depth < _DEEPEST_SPLIT and moved.cost < best.cost:
                    parts = self._parts(move.replacement, depth + 1)
                    if _size(parts.value) <= self._situation.most_leaves:
                        best = min(best, _chained(moved, parts), key=_cost)
        self._known[start, depth] = best
        return best

    def _moves(self, leaf: Leaf, check: Check) -> Iterator[Move]:
        blamed = {attribute.type for attribute in check.culprit} or {Type.USE}
        for rule in RULES:
            if blamed.intersection(rule.changes):
                for move in rule.moves(leaf, self._situation):
                    if move.effect in (Fidelity.EXACT, self._loss):
                        yield move

    def _parts(self, query: Query, depth: int) -> Plan:
        """A rule's AND or OR, with each of its leaves planned in turn."""
        if isinstance(query, Leaf):
            return self._search(query, depth)
        assert isinstance(query, Boolean)
        plans = [self._parts(operand, depth) for operand in query.operands]
        value = combine(query.operator, [plan.value for plan in plans])
        fidelity = Fidelity.EXACT
        for plan in plans:
            fidelity = worse(fidelity, plan.fidelity)
        steps = tuple(dict.fromkeys(step for plan in plans for step in plan.steps))
        gave_up = value is self._last_resort
        cost = _GIVING_UP if gave_up else sum(plan.cost for plan in plans) / len(plans)
        return Plan(value, fidelity, cost, steps)


def _cost(plan: Plan) -> float:
    return plan.cost


def _chained(first: Plan, then: Plan) -> Plan:
    fidelity = worse(first.fidelity, then.fidelity)
    return Plan(then.value, fidelity, first.cost + then.cost, first.steps + then.steps)


def _size(value: Value) -> int:
    return 0 if isinstance(value, Constant | AllBut) else sum(1 for _ in operands_of(value))


def _problem(leaf: Leaf, check: Check) -> str:
    """Such as "no phrase search on Title"."""
    use = access_point(leaf.attributes)
    where = attribute_name(use) if use else "the default index"
    blamed = tuple(attribute for attribute in check.culprit if attribute.type != Type.USE)
    what = f"{shape_name(blamed)} search on {where}" if blamed else f"search on {where}"
    return f"{what} gives wrong results" if check.verdict is Verdict.IGNORED else f"no {what}"
