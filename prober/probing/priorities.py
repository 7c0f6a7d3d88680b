"""What the rewriter relies on most, and so what a recheck tests every night."""

from collections.abc import Iterator, Sequence

from prober.probing.replay import Replay
from prober.profile.evidence import Finding, Verdict, access_point
from prober.profile.profile import Profile
from prober.profile.summary import main_access_points
from prober.query.bib1 import numbered, shape_name
from prober.query.tree import Attribute
from prober.resources import table


def priorities(profile: Profile, replays: Sequence[Replay]) -> Iterator[Replay]:
    """What works comes first, as a loss does harm and a gain can wait."""
    by_id = {replay.seen.id: replay for replay in replays}
    by_purpose: dict[str, list[Replay]] = {}
    for replay in replays:
        by_purpose.setdefault(replay.seen.purpose, []).append(replay)
    uses = main_access_points(profile)
    values = [set(numbered(text)) for text in table("probes/bib1.toml")["nightly"]]
    plainest = [_plainest(profile, uses, wanted) for wanted in values]
    for findings, wanted in zip(plainest, values, strict=True):
        for finding in (f for f in findings if f.verdict.works):
            evidence = finding.evidence
            if finding.verdict is Verdict.VERIFIED and not wanted:
                evidence = evidence[1:] or evidence  # The first only showed that it is taken.
            yield from (by_id[id_] for id_ in evidence if id_ in by_id)
            yield from by_purpose.get(f"by counts: {shape_name(finding.shape)}", ())[-2:]
    for findings, wanted in zip(plainest, values, strict=True):
        failing = [finding for finding in findings if finding.verdict.fails]
        for finding in failing[: 1 if wanted else None]:
            yield from (by_id[id_] for id_ in finding.evidence[-1:] if id_ in by_id)


def _plainest(profile: Profile, uses: Sequence[Attribute], wanted: set[Attribute]) -> list[Finding]:
    """For each access point, the smallest leaf that was sent with these values."""
    found: dict[Attribute | None, Finding] = {}
    for finding in profile.findings:
        if not finding.is_rule and wanted.issubset(finding.shape):
            use = access_point(finding.shape)
            if use not in found or len(finding.shape) < len(found[use].shape):
                found[use] = finding
    return [found[use] for use in uses if use in found]
