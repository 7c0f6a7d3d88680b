import pytest

from prober.probing.specimen import Specimen
from prober.probing.witness import for_shape
from prober.query.bib1 import numbered


@pytest.mark.parametrize(
    ("attributes", "elsewhere"),
    [
        ("4=6", "valleys northern"),
        ("4=1", "valleys northern"),
        ("5=1", "vall"),
        ("3=1", "valleys"),
        ("6=3", "northern"),
    ],
)
def test_a_record_that_would_pass_anyway_proves_nothing(attributes, elsewhere):
    def is_proof(texts):
        specimen = Specimen({4: [("Northern valleys",)], **texts}, str.isascii, is_marc=True)
        return for_shape(4, True, numbered(f"1=4 {attributes}"), specimen).is_proof

    assert is_proof({})
    assert not is_proof({5: [(elsewhere,)]})
