"""The best usable replacement for one leaf: a cheapest-first search through the rules."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from prober.profile.evidence import Verdict, access_point
from prober.profile.inference import Check
from prober.profile.traits import Feature
from prober.query.bib1 import Type, attribute_name, shape_name
from prober.query.tree import Boolean, Leaf, Query, size_of
from prober.rewrite.algebra import AllBut, Constant, Value, combine
from prober.rewrite.moves import APPROXIMATE, EXACT, NARROWER, WIDER, Move, Situation
from prober.rewrite.result import Fidelity, Mode
from prober.rewrite.rules import RULES

_GIVING_UP = 1000.0
_DOUBT = {Verdict.VERIFIED: 0.0, Verdict.ACCEPTED: 0.02, Verdict.UNKNOWN: 20.0}
"""A leaf that is known to work is worth this much change, against one that is less sure."""
_INEXACT = 3.0
"""So that any exact chain comes before any that is not."""
_DROPPED_PART = 12.0
_DEEPEST_SPLIT = 3
_MOST_STATES = 4000


class Plan(NamedTuple):
    value: Value
    fidelity: Fidelity
    """Of this leaf alone, whatever its place in the query."""
    cost: float
    steps: tuple[str, ...]


def worse(one: Fidelity, other: Fidelity) -> Fidelity:
    if one is EXACT or one is other:
        return other
    return one if other is EXACT else APPROXIMATE


def last_resort(mode: Mode) -> Constant:
    return Constant.ALL if mode is Mode.WIDEN else Constant.NONE


class Planner:
    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._profile = situation.profile
        self._loss = WIDER if situation.mode is Mode.WIDEN else NARROWER
        self._allowed = {EXACT, self._loss, *[APPROXIMATE] * situation.may_approximate}
        self._known: dict[tuple[Leaf, int], Plan] = {}
        self._states = 0

    def plan(self, leaf: Leaf) -> Plan:
        check = self._profile.check_leaf(leaf)
        if check.verdict is Verdict.UNKNOWN and check.culprit == (access_point(leaf.attributes),):
            # A local index that was never tried may be just what the user means.
            self._allowed = {EXACT}
        plan = self._search(leaf, 0)
        if plan.value == leaf and check.verdict is Verdict.UNKNOWN:
            return plan._replace(steps=(f"{check.reason}: sending it as it is",))
        return plan

    def _search(self, start: Leaf, depth: int) -> Plan:
        if (start, depth) in self._known:
            return self._known[start, depth]
        nothing = last_resort(self._situation.mode)
        problem = _problem(start, self._profile.check_leaf(start))
        step = f"{problem}: nothing can stand in, so it counts as {nothing.value}"
        best = Plan(nothing, self._loss, _GIVING_UP, (step,))
        order, seen = count(), set()
        queue = [(0.0, next(order), start, Plan(start, EXACT, 0, ()))]
        while queue and queue[0][0] < best.cost:
            _, _, leaf, so_far = heapq.heappop(queue)
            # >= 2010 is > 2009, which widens to >= 2009, and so on for ever, with no better luck.
            state = leaf.attributes if leaf.term.isdigit() else leaf
            if state in seen:
                continue
            seen.add(state)
            self._states += 1
            check = self._profile.check_leaf(leaf)
            if not check.verdict.fails and (sent := self._sent(leaf, so_far, check)):
                best = min(best, sent, key=_cost)
                if check.verdict.works or leaf != start or depth:
                    continue
            for move in self._moves(leaf, check) if self._states < _MOST_STATES else ():
                moved = _chained(
                    so_far, move.effect, move.cost, (f"{_problem(leaf, check)}: {move.step}",)
                )
                if isinstance(move.replacement, Leaf):
                    heapq.heappush(queue, (moved.cost, next(order), move.replacement, moved))
                elif depth < _DEEPEST_SPLIT and moved.cost < best.cost:
                    parts = self._parts(move.replacement, depth + 1)
                    if _size(parts.value) <= self._situation.most_leaves:
                        whole = _chained(moved, parts.fidelity, parts.cost, parts.steps)
                        best = min(best, whole._replace(value=parts.value), key=_cost)
        self._known[start, depth] = best
        return best

    def _sent(self, leaf: Leaf, so_far: Plan, check: Check) -> Plan | None:
        """The plan that ends by sending this leaf, if that keeps the promise."""
        plan = so_far._replace(value=leaf, cost=so_far.cost + _DOUBT[check.verdict])
        if not self._profile.truncates_too_much(leaf):
            return plan
        step = "the server truncates every word of a phrase, so it may find more"
        return _chained(plan, WIDER, 0, (step,)) if WIDER in self._allowed else None

    def _moves(self, leaf: Leaf, check: Check) -> Iterator[Move]:
        """Those that keep the promise, and do something about what is to blame."""
        culprit = check.culprit or tuple(a for a in leaf.attributes if a.type == Type.TRUNCATION)
        blamed = {attribute.type for attribute in culprit} or {Type.USE}
        for rule in RULES:
            if blamed.isdisjoint(rule.changes) if rule.changes else blamed == {Type.USE}:
                continue
            for move in rule.moves(leaf, self._situation):
                new = move.replacement
                if isinstance(new, Boolean):
                    helps = not self._profile.traits.feature(Feature(new.operator)).fails
                elif rule.changes or not isinstance(new, Leaf):
                    helps = new != leaf
                else:
                    helps = any(new.value(a.type) != leaf.value(a.type) for a in culprit)
                if helps and move.effect in self._allowed:
                    yield move

    def _parts(self, query: Query, depth: int) -> Plan:
        """A rule's AND or OR, with each of its leaves planned in turn."""
        if isinstance(query, Leaf):
            return self._search(query, depth)
        assert isinstance(query, Boolean)
        plans = [self._parts(operand, depth) for operand in query.operands]
        value = combine(query.operator, [plan.value for plan in plans])
        fidelity = EXACT
        for plan in plans:
            fidelity = worse(fidelity, plan.fidelity)
        steps = tuple(dict.fromkeys(step for plan in plans for step in plan.steps))
        costs = [_DROPPED_PART if isinstance(p.value, Constant) else p.cost for p in plans]
        cost = (
            _GIVING_UP
            if isinstance(value, Constant)
            else (max(costs) + sum(costs) / len(costs)) / 2
        )
        return Plan(value, fidelity, cost, steps)


def _cost(plan: Plan) -> float:
    return plan.cost


def _chained(plan: Plan, effect: Fidelity, cost: float, steps: tuple[str, ...]) -> Plan:
    fidelity = worse(plan.fidelity, effect)
    toll = _INEXACT * (fidelity is not plan.fidelity) * (10 if fidelity is APPROXIMATE else 1)
    return Plan(plan.value, fidelity, plan.cost + cost + toll, plan.steps + steps)


def _size(value: Value) -> int:
    return 0 if isinstance(value, Constant | AllBut) else size_of(value)


def _problem(leaf: Leaf, check: Check) -> str:
    """Such as "no phrase search on Title"."""
    use = access_point(leaf.attributes)
    where = attribute_name(use) if use else "the default index"
    blamed = tuple(attribute for attribute in check.culprit if attribute.type != Type.USE)
    if check.verdict.works:
        return "the server truncates every word of a phrase"
    if (
        len(blamed) == 1
        and blamed[0].type in (Type.RELATION, Type.STRUCTURE)
        and blamed[0].value != "omitted"
    ):
        what = f"{shape_name(blamed)} search on {where}"
    else:
        what = f"search on {where}" + f" with {shape_name(blamed)}" * bool(blamed)
    if check.verdict is Verdict.REJECTED:
        return f"no {what}"
    return f"{what} {'gives wrong results' if check.verdict.fails else 'was not tested'}"
