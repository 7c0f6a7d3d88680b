"""A diagnostic in the other protocol's terms."""

from prober.profile.diagnostics import BIB1_DIAGNOSTICS, SRU_DIAGNOSTICS, Cause, Diagnostic
from prober.resources import table


def _pairs() -> list[list[int]]:
    return list(table("data/diagnostic_map.toml")["bib1_and_sru"])


def as_sru(diagnostic: Diagnostic) -> Diagnostic:
    if diagnostic.set == SRU_DIAGNOSTICS:
        return diagnostic
    usual = {Cause.QUERY: 48, Cause.LOAD: 2, Cause.ACCESS: 3, Cause.DATABASE: 235}
    matching = (sru for bib1, sru in _pairs() if bib1 == diagnostic.code)
    return Diagnostic(
        next(matching, usual.get(diagnostic.cause, 1)), diagnostic.detail, SRU_DIAGNOSTICS
    )


def as_bib1(diagnostic: Diagnostic) -> Diagnostic:
    if diagnostic.set == BIB1_DIAGNOSTICS:
        return diagnostic
    usual = {Cause.QUERY: 3, Cause.LOAD: 2, Cause.ACCESS: 101}
    matching = (bib1 for bib1, sru in _pairs() if sru == diagnostic.code)
    return Diagnostic(next(matching, usual.get(diagnostic.cause, 100)), diagnostic.detail)
