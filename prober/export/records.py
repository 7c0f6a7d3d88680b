"""Which records to ask a target for."""

from prober.export.text import is_plain_name
from prober.profile.traits import Traits
from prober.records.record import Syntax

MARC_SYNTAXES = (
    *(Syntax.USMARC, Syntax.UNIMARC, Syntax.RUSMARC),
    *(Syntax.DANMARC, Syntax.NORMARC, Syntax.UKMARC),
)


def first_syntax(traits: Traits, *wanted: str) -> str | None:
    """The first of those wanted in which a record came."""
    return next((str(syntax) for syntax in wanted if syntax in traits.record_syntaxes), None)


def schemas(traits: Traits) -> list[str]:
    """For SRU, those in which a record came."""
    return list(filter(is_plain_name, traits.record_syntaxes))


def marc_schema(traits: Traits) -> str | None:
    return next((schema for schema in schemas(traits) if "marc" in schema.lower()), None)
