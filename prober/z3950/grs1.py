"""The text in a GRS-1 record."""

from collections.abc import Iterator
from typing import Any

from prober.z3950.codec import decode
from prober.z3950.framer import definite

_TEXT_TAGS = (0x04, 0x1B)
_SUBTREE = 0xA6
_DEEPEST = 20


def labelled_text(data: bytes) -> list[tuple[str, bytes]]:
    """Each piece of text, with the tag of its top-level element: a name, or as in `2,1`."""
    return [
        (_label(element), text)
        for element in decode("Grs1", definite(data))
        for text in _texts(element, 0)
    ]


def _label(element: Any) -> str:
    kind, value = element["tag"]
    return bytes(value).decode("latin-1") if kind == "string" else f"{element.get('type')},{value}"


def _texts(element: Any, depth: int) -> Iterator[bytes]:
    content = bytes(element["content"])
    if content[0] in _TEXT_TAGS:
        yield bytes(decode("GeneralText" if content[0] == 0x1B else "Text", content))
    elif content[0] == _SUBTREE and depth < _DEEPEST:
        for inner in decode("Subtree", content):
            yield from _texts(inner, depth + 1)
