"""The `data/` and `probes/` folders, in a checkout and in an installed wheel alike."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


def resource(name: str) -> Path:
    """The path of a shipped file, such as `data/bib1.toml`."""
    package = Path(__file__).parent
    bundled = package / "_bundled"
    return (bundled if bundled.is_dir() else package.parent) / name


@cache
def table(name: str) -> dict[str, Any]:
    """A shipped TOML file. The result is shared: do not change it."""
    return tomllib.loads(resource(name).read_text(encoding="utf-8"))
