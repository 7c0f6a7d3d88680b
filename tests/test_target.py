import pytest

from prober.errors import ProberError
from prober.target import Login, parse_target


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("cat.example:7090/Books", "cat.example:7090/Books"),
        ("CAT.example/Books", "cat.example:210/Books"),
        (" tcp:cat.example:9 ", "cat.example:9/Default"),
        ("ssl:cat.example:9/a", "ssl:cat.example:9/a"),
        ("z3950://cat.example/a%20b", "cat.example:210/a b"),
        ("z39.50s://cat.example:9/a;esn=F", "cat.example:9/a"),
        ("[::1]:9/a+b", "[::1]:9/a+b"),
        ("https://cat.example:443/sru", "https://cat.example/sru"),
        (
            "http://cat.example:81/s?x-set=1&operation=explain&key=2",
            "http://cat.example:81/s?x-set=1",
        ),
    ],
)
def test_addresses_have_one_form(text, address):
    assert str(parse_target(text).address) == address
    assert parse_target(address).address == parse_target(text).address


@pytest.mark.parametrize(
    "text", ["", "ftp://a/b", "a:99999/b", "a:x/b", "http://", "a b/c", "a/\n1"]
)
def test_bad_addresses_are_refused(text):
    with pytest.raises(ProberError):
        parse_target(text)


def test_a_login_in_an_address_is_never_shown():
    target = parse_target("http://ann:s3cret@cat.example/sru")
    assert target.login == Login("ann", "s3cret")
    assert "s3cret" not in f"{target.name} {target.address} {target!r}"
    with pytest.raises(ProberError) as error:
        parse_target("http://ann:s3cret@cat.example:x/sru")
    assert "s3cret" not in str(error.value)
