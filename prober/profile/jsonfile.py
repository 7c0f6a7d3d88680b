"""Profiles as JSON: what `prober show --json` and `prober export cache` write."""

import json
import os
from pathlib import Path
from typing import Any

from prober.errors import ProberError
from prober.profile import serial
from prober.profile.profile import Profile
from prober.query.tree import Language
from prober.textfile import read_text

VERSION = 1

_LARGEST_FILE = 2**30
"""Thousands of profiles are more than the usual limit allows."""
_UNWANTED = object()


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
        _check_version(data)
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
        raise ProberError(
            f"this is not a profile from `prober show --json` or `prober export cache`: {what}"
        ) from None


def _check_version(data: serial.Json) -> None:
    if int(data["version"]) > VERSION:
        raise ProberError(f"the profile is from a newer prober (version {data['version']})")


def load_profiles(path: str | os.PathLike[str]) -> dict[str, Profile]:
    """By name, from what `prober export cache` or `prober show TARGET --json` wrote."""
    return {profile.target: profile for profile in _read(path, None)}


def load_profile(path: str | os.PathLike[str], target: str | None = None) -> Profile:
    """From either kind of file. `target`, a name or an address, chooses among several."""
    found = _read(path, target)
    if len(found) > 1 and target is None:
        raise ProberError(f"{path} holds {len(found)} profiles: say which target you want")
    if not found:
        raise ProberError(f"{path} holds no profile{'' if target is None else f' of {target!r}'}")
    return next((profile for profile in found if profile.target == target), found[0])


def _read(path: str | os.PathLike[str], target: str | None) -> list[Profile]:
    def condensed(data: serial.Json) -> object:
        """Each profile as soon as it is parsed: as plain JSON they take many times the memory."""
        if "findings" not in data:
            return data
        is_wanted = target is None or target in (data.get("target"), data.get("address"))
        return profile_from_json(data) if is_wanted else _UNWANTED

    text = read_text(Path(path), _LARGEST_FILE)
    try:
        entries = _entries(json.loads(text, object_hook=condensed))
        wanted = (entry for entry in entries if entry is not _UNWANTED)
        return [e if isinstance(e, Profile) else profile_from_json(e) for e in wanted]
    except json.JSONDecodeError as error:
        raise ProberError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ProberError(f"{path}: the JSON is nested too deeply") from None
    except ProberError as error:
        raise ProberError(f"{path}: {error}") from None


def _entries(document: Any) -> list[Any]:
    if not isinstance(document, dict) or "profiles" not in document:
        return [document]
    if not isinstance(document.get("version"), int) or not isinstance(document["profiles"], list):
        raise ProberError("an export of the cache has a version and a list of profiles")
    _check_version(document)
    return document["profiles"]
