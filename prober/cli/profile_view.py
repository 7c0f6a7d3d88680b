"""A profile as `prober show` prints it."""

import textwrap

from prober.cli.output import plain, print_table, say
from prober.profile import serial, summary
from prober.profile.evidence import Verdict, access_point
from prober.profile.profile import Profile
from prober.query.bib1 import attribute_name, set_name, shape_name
from prober.query.tree import BIB1, Attribute
from prober.store.cache import AuditSummary
from prober.target import Protocol, Target


def profile_json(target: Target, profile: Profile) -> dict[str, object]:
    """It holds nothing that a failed audit changes."""
    return {
        "target": target.name,
        "address": str(target.address),
        "protocol": target.address.protocol,
        "language": profile.language,
        "audited_at": profile.audited_at,
        "traits": serial.traits_to_json(profile.traits),
        "access_points": [
            {
                "use": use.value,
                "set": set_name(use.set),
                "name": attribute_name(use),
                "verdict": check.verdict,
                "diagnostic": check.diagnostic and check.diagnostic.code,
            }
            for use, check in summary.access_point_checks(profile).items()
        ],
        "disagreements": [str(entry) for entry in summary.disagreements(profile)],
        "findings": [serial.finding_to_json(finding) for finding in profile.findings],
        "explain": profile.explain and serial.explain_to_json(profile.explain),
    }


def print_profile(target: Target, profile: Profile, last: AuditSummary | None) -> None:
    traits = profile.traits
    say(target.name if target.name == str(target.address) else f"{target.name}  {target.address}")
    protocol = "SRU" if target.address.protocol is Protocol.SRU else "Z39.50 version"
    _line("Speaks", f"{protocol} {traits.protocol_version or '?'}, {profile.language.upper()}")
    _line("Software", f"{traits.implementation or ''} {traits.implementation_version or ''}")
    _line("Audited", profile.audited_at or "never")
    if last and last.error:
        _line("Last try", f"{last.finished_at}, failed: {last.error}")
    explain = profile.explain
    _line("Explain", f"{explain.source}, {len(explain.indexes)} indexes" if explain else "none")
    _print_access_points(profile)
    rules = [f for f in profile.findings if f.is_rule and f.shape != (access_point(f.shape),)]
    if rules:
        say()
        print_table(
            ("Fails whenever it holds", "Verdict", "Why"),
            ((shape_name(f.shape), f.verdict, f.reason or f.diagnostic) for f in rules),
        )
    if disagreements := summary.disagreements(profile):
        say()
        say("Explain and the evidence disagree:")
        for entry in disagreements:
            say(f"  {entry}")


def _line(label: str, text: str) -> None:
    if text.strip():
        first = f"  {label + ':':<12}"
        print(textwrap.fill(plain(text), 100, initial_indent=first, subsequent_indent=" " * 14))


def _value(use: Attribute) -> str:
    return str(use.value) if use.set == BIB1 else f"{set_name(use.set)}:{use.value}"


def _label(use: Attribute) -> str:
    name = attribute_name(use)
    return name if name.endswith(str(use.value)) else f"{use.value} {name}"


def _print_access_points(profile: Profile) -> None:
    checks = summary.access_point_checks(profile)
    say()
    print_table(
        ("Access point", "word", *summary.COMMON_SHAPES),
        (
            (
                _label(use),
                check.verdict,
                *(c.verdict for c in summary.common_checks(profile, use).values()),
            )
            for use, check in checks.items()
            if check.verdict.works
        ),
    )
    say()
    for verdict in (Verdict.IGNORED, Verdict.REJECTED, Verdict.UNKNOWN):
        values = [_value(use) for use, check in checks.items() if check.verdict is verdict]
        _line(verdict.capitalize(), ", ".join(values))
