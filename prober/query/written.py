"""Attributes as people write them in a TOML file."""

import re

from prober.query.bib1 import numbered
from prober.query.tree import Shape
from prober.tomlfile import Table

_PAIR = re.compile(r"[0-9]{1,4}=(?:[0-9]{1,9}|\*|omitted)")


def attributes_in(text: str, file: Table, key: str) -> Shape:
    """As in `1=4 5=1`, with or without `@attr` and commas."""
    pairs = re.sub(r"\s*=\s*", "=", text.replace("@attr", " ").replace(",", " ")).split()
    if not pairs or not all(map(_PAIR.fullmatch, pairs)):
        raise file.error(key, f'{text!r} is not attributes; write them as in "1=4 5=1"')
    return numbered(" ".join(pairs))
