"""Find the claims in a document: a saved file, or a reply that may wrap them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from prober.errors import ProberError
from prober.explain import classic
from prober.explain.zeerex import is_zeerex, read_zeerex
from prober.profile.claims import Explain
from prober.records.record import Record
from prober.textfile import read_bytes, xml_source
from prober.xmltools import Element, XmlError, descendant, local_name, parse_xml, text_of


def explain_in(root: Element) -> Explain | None:
    """Raises `XmlError` where a record that is packed as a string is not XML."""
    record = descendant(root, "explain")
    if record is None:
        packed = descendant(root, "recordData")
        if packed is None or not text_of(packed).startswith("<"):
            return None
        record = descendant(parse_xml(packed.text or ""), "explain")
    if record is None:
        return None
    if not is_zeerex(record) and (found := list(classic.read_xml(record))):
        return classic.gather(found, None)
    return read_zeerex(record) if len(record) else None


def explains_in(records: Iterable[Record]) -> list[Explain]:
    """What is not an Explain record is passed over."""
    found = []
    for record in records:
        with suppress(XmlError):
            found.append(explain_in(parse_xml(record.data)))
    return [explain for explain in found if explain]


def read_explain_file(path: Path) -> Explain:
    source = xml_source(read_bytes(path))
    text = source if isinstance(source, str) else source.decode("utf-8", "replace")
    if text.lstrip().startswith("explain:"):
        return classic.gather(classic.read_sutrs(text), None)
    try:
        root = parse_xml(source)
        explain = explain_in(root)
    except XmlError as error:
        raise ProberError(f"{path} is not well-formed XML: {error}") from None
    if explain:
        return explain
    diagnostic = descendant(root, "diagnostic")
    if diagnostic is None:
        raise ProberError(f"{path} holds no Explain record (its root is <{local_name(root)}>)")
    said = f"{text_of(diagnostic, 'uri')} {text_of(diagnostic, 'message')}"
    raise ProberError(f"{path} holds no Explain record, but a diagnostic: {said}")
