import pytest

from prober.demo.catalogue import generate
from tests.support.catalogs import engine_for, served
from tests.support.random_servers import audit_address


@pytest.fixture(scope="package")
def engine():
    with engine_for(generate(400, seed=11)) as made:
        yield made


@pytest.fixture
def audited(engine, short_pauses):
    """The profile of our own server with these habits."""

    def run(habits="", scheme="", on=engine, **options):
        with served(on, habits) as address:
            return audit_address(scheme + address, **options)[0]

    return run


def verdicts(profile, *queries):
    return [str(profile.check(query).verdict) for query in queries]
