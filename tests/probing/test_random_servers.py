"""A few seeds of what benchmarks/probing_sweep.py runs in full."""

import pytest

from benchmarks.probing_sweep import on_habits, on_zebra
from prober.catalog.habit_file import Habits
from prober.demo.catalogue import generate
from prober.probing.lab import Lab
from prober.profile.suite import bath_suite, outcomes
from tests.support.catalogs import engine_for, served
from tests.support.random_servers import audit_address, dropping, hanging_up, random_habits

MANNERS = {"plain": lambda habits: habits, "hangs up": hanging_up, "drops": dropping}


@pytest.mark.parametrize(("seed", "manner"), list(enumerate(["plain"] * 3 + [*MANNERS][1:], 500)))
def test_random_habits(seed, manner):
    _, _, tally, mistakes = on_habits(seed, MANNERS[manner])
    assert tally["refusal mistakes"] <= 1, mistakes
    assert tally["wrong verified"] == 0, mistakes
    assert tally["wrong ignored"] >= 0.9 * tally["wrong"], mistakes


@pytest.mark.parametrize("manner", MANNERS)
def test_an_honest_server(manner):
    profile, requests, tally, _ = on_habits(7, lambda _: MANNERS[manner](Habits()))
    assert (tally["working"], tally["working ignored"], tally["refusal mistakes"]) == (100, 0, 0)
    unproven = [o.requirement.name for o in outcomes(bath_suite(), profile) if not o.holds]
    # These authors have an initial for a second word, which cannot be truncated.
    assert unproven == ["Author first characters in field"]
    assert requests <= 300 or manner == "hangs up"


@pytest.mark.parametrize("seed", [500, 501])
def test_zebra_with_random_indexes(seed):
    _, _, tally, mistakes = on_zebra(seed)
    assert (tally["refusal mistakes"], tally["working ignored"]) == (0, 0), mistakes


def test_what_is_sent_does_not_depend_on_spare_moments(monkeypatch):
    def requests():
        return [seen.request for seen in audit_address(address)[1]]

    prepared = []
    real = Lab.prepare
    with engine_for(generate(300)) as engine, served(engine, random_habits(501)) as address:
        monkeypatch.setattr(Lab, "prepare", lambda *call: prepared.append(real(*call)))
        idle = requests()
        monkeypatch.setattr(Lab, "prepare", lambda *_: None)
        assert requests() == idle
    assert prepared
