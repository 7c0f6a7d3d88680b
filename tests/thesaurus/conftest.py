from pathlib import Path

import pytest

COMPUTING = Path(__file__).with_name("computing.xml")


@pytest.fixture
def found(prober):
    """The ids of the terms that a query finds in computing.xml."""
    assert prober("thesaurus", "load", COMPUTING).err == ""

    def search(query, thesaurus="computing"):
        ran = prober("thesaurus", "search", thesaurus, query, "--json")
        assert ran.status == 0, ran.err
        return sorted(int(term["id"]) for term in ran.lines)

    return search
