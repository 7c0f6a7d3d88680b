"""What the rewriter relies on most, and so what a recheck tests every night."""

from collections.abc import Iterator, Sequence

from prober.probing.replay import Replay
from prober.profile.evidence import Verdict
from prober.profile.profile import Profile
from prober.profile.summary import main_access_points, plain_shapes
from prober.query.bib1 import numbered, shape_name
from prober.query.tree import shape_of
from prober.resources import table


def priorities(profile: Profile, replays: Sequence[Replay]) -> Iterator[Replay]:
    """What works comes first, as a loss does harm and a gain can wait."""
    by_id = {replay.seen.id: replay for replay in replays}
    by_purpose: dict[str, list[Replay]] = {}
    for replay in replays:
        by_purpose.setdefault(replay.seen.purpose, []).append(replay)
    shapes = plain_shapes(profile)
    plain = [shapes[use] for use in main_access_points(profile) if use in shapes]
    sent = {finding.shape: finding for finding in profile.findings if not finding.is_rule}
    values = [numbered(text) for text in table("probes/bib1.toml")["nightly"]]
    asked = ([shape_of((*shape, *wanted)) for shape in plain] for wanted in values)
    plainest = [[sent[shape] for shape in row if shape in sent] for row in asked]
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
