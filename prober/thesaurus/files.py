"""Read a thesaurus from a file, whose format is known by its content."""

import re
from pathlib import Path

from prober.errors import ProberError
from prober.textfile import marked_encoding, read_bytes
from prober.thesaurus.terms import Vocabulary
from prober.thesaurus.zthes import parse_records, read_zthes
from prober.xmltools import XmlError

LARGEST_FILE = 2**30

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")
_FIRST_TAG = re.compile(
    r"\s*(?:<!--.*?-->\s*|<\?.*?\?>\s*|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>\s*)*+<([^\s>]*)", re.S
)


def read_thesaurus(
    path: Path, language: str | None = None, encoding: str | None = None
) -> Vocabulary:
    text = _decoded(path, read_bytes(path, LARGEST_FILE), encoding).rstrip("\x1a \r\n")
    first = _FIRST_TAG.match(text)
    # Turtle and N-Triples may begin with a URI in angle brackets.
    tag = (
        first[1].rstrip("/") if first and re.fullmatch(r"[\w.-]+(:[\w.-]+)?/?", first[1]) else None
    )
    try:
        if tag and tag.rpartition(":")[2] != "RDF":
            found = read_zthes(parse_records(text))
        else:
            from prober.thesaurus.skos import read_skos

            format_ = (
                "xml" if tag else "json-ld" if re.match(r"\s*(\{|\[\s*\{)", text) else "turtle"
            )
            found = read_skos(re.sub("\r\n?", "\n", _DECLARATION.sub("", text)), format_, language)
    except XmlError as error:
        raise ProberError(f"{path} is not well-formed XML: {error}") from None
    except ProberError as error:
        raise ProberError(f"{path}: {error}") from None
    if not found.terms:
        raise ProberError(f"{path} holds no terms: it has no termID, termName or skos:Concept")
    return found


def _decoded(path: Path, data: bytes, given: str | None) -> str:
    declared = _DECLARED.match(data)
    named = declared[1].decode() if declared and b"16" not in declared[1] else "UTF-8"
    # An editor that saves as UTF-8 or UTF-16 leaves the old declaration in place.
    for encoding in [marked_encoding(data) or given or "UTF-8"] + [named] * (not given):
        try:
            return data.decode(encoding)
        except LookupError:
            raise ProberError(f"{path}: the encoding {encoding} is unknown") from None
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
    raise ProberError(
        f"{path}, line {line}: this is not {encoding}; name its encoding with --encoding"
    )
