import time

import pytest

from prober.demo.catalogue import generate
from tests.support.catalogs import engine_for
from tests.support.changing import Changing

SMALL = "uses = [4, 7, 21, 31, 1003, 1016]\n"


@pytest.fixture(scope="package")
def engine():
    with engine_for(generate(300, seed=21)) as made:
        yield made


@pytest.fixture
def town(engine, prober, short_pauses):
    """A registered server that has had its first audit."""
    with Changing(engine, SMALL) as server:
        prober("targets", "add", server.address, "--name", "town")
        assert prober("audit", "town", "--json").json["depth"] == "standard"
        yield server


@pytest.fixture
def days_later(monkeypatch):
    """Move the clock on."""
    real, shift = time.time, [0]
    monkeypatch.setattr(time, "time", lambda: real() + shift[0])

    def move(days):
        shift[0] += days * 86_400

    return move


def changes(prober, *arguments):
    lines = prober("changes", *arguments, "--json").lines
    return [(line["kind"], line["what"], line["before"], line["after"]) for line in lines]
