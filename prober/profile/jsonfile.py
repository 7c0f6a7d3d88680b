"""A whole profile as JSON: what `prober show --json` prints, and a service can load."""

import json
import os
from pathlib import Path

from prober.errors import ProberError
from prober.profile import serial
from prober.profile.profile import Profile
from prober.query.tree import Language
from prober.textfile import read_text

VERSION = 1


def profile_to_json(profile: Profile) -> serial.Json:
    return {
        "version": VERSION,
        "target": profile.target,
        "language": profile.language,
        "audited_at": profile.audited_at,
        "traits": serial.traits_to_json(profile.traits),
        "findings": [serial.finding_to_json(finding) for finding in profile.findings],
        "explain": profile.explain and serial.explain_to_json(profile.explain),
    }


def profile_from_json(data: serial.Json) -> Profile:
    try:
        if int(data["version"]) > VERSION:
            raise ProberError(f"the profile is from a newer prober (version {data['version']})")
        return Profile(
            data["target"],
            Language(data["language"]),
            tuple(map(serial.finding_from_json, data["findings"])),
            serial.traits_from_json(data["traits"]),
            data["explain"] and serial.explain_from_json(data["explain"]),
            data["audited_at"],
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ProberError(f"this is not a profile from `prober show --json`: {what}") from None


def load_profile(path: str | os.PathLike[str]) -> Profile:
    """Read a file that `prober show TARGET --json` wrote."""
    text = read_text(Path(path))
    try:
        return profile_from_json(json.loads(text))
    except json.JSONDecodeError as error:
        raise ProberError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except ProberError as error:
        raise ProberError(f"{path}: {error}") from None
