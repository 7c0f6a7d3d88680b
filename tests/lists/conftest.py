import pytest

from prober.lists.entry import Entry
from prober.lists.formats import read_list


@pytest.fixture
def read(tmp_path):
    """The items of a file, whose name says nothing of its format."""

    def run(content, encoding=None):
        path = tmp_path / "list"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_list(path, encoding).items

    return run


@pytest.fixture
def named(read):
    """Each entry as (name, address), and each bad one as its line."""

    def run(content, encoding=None):
        return [
            (item.name, str(item.address)) if isinstance(item, Entry) else item.place.line
            for item in read(content, encoding)
        ]

    return run
