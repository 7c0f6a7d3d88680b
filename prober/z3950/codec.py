"""BER to Python values and back, through asn1tools and our own small ASN.1 modules."""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from prober.z3950.framer import FrameError

Fields = dict[str, Any]

PARSED = Path(__file__).with_name("parsed.json")
"""To parse a module takes ten times as long as to compile it, so `scripts/parse-asn1` does that."""

OPTIONS = {
    "search": 0,
    "present": 1,
    "delSet": 2,
    "resourceReport": 3,
    "triggerResourceCtrl": 4,
    "resourceCtrl": 5,
    "accessCtrl": 6,
    "scan": 7,
    "sort": 8,
    "extendedServices": 10,
    "level-1Segmentation": 11,
    "level-2Segmentation": 12,
    "concurrentOperations": 13,
    "namedResultSets": 14,
}
CLOSE_REASONS = (
    "finished",
    "shutdown",
    "system problem",
    "cost limit",
    "resources",
    "security violation",
    "protocol error",
    "lack of activity",
    "peer abort",
)


@cache
def _module(name: str) -> Any:
    import asn1tools

    kept = json.loads(PARSED.read_bytes())
    is_usable = kept["asn1tools"] == asn1tools.__version__
    return asn1tools.compile_dict(kept[name] if is_usable else parse_module(name), "ber")


def parse_module(name: str) -> Any:
    import asn1tools

    return asn1tools.parse_files(str(Path(__file__).with_name(f"{name}.asn")))


def encode(type_name: str, value: Any, module: str = "messages") -> bytes:
    return bytes(_module(module).encode(type_name, value, check_types=False))


def decode(type_name: str, data: bytes, module: str = "messages") -> Any:
    """The data must have definite lengths, as the framer leaves them."""
    compiled = _module(module)
    try:
        return compiled.decode(type_name, data)
    except Exception as error:  # asn1tools lets IndexError and others out on bad input.
        raise FrameError(f"it cannot be decoded: {str(error)[:120]}") from None


def bit_string(bits: Iterable[int], size: int) -> tuple[bytes, int]:
    octets = (size + 7) // 8
    return sum(1 << (octets * 8 - 1 - bit) for bit in set(bits)).to_bytes(octets), size


def bits_of(value: tuple[bytes, int]) -> set[int]:
    octets = value[0][:4]
    return {bit for bit in range(len(octets) * 8) if octets[bit // 8] & (0x80 >> bit % 8)}
