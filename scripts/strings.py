"""Brings the integration's English up to date: scripts/env core python -m scripts.strings

Entity names, states and errors come from the library and its profiles, and from `_OBSTACLES`
here. The rest of strings.json is edited by hand. translations/en.json is a copy of it.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vfdbus import DriveOptions, load_profiles
from vfdbus.drive import Role
from vfdbus.drive.features import features
from vfdbus.notices import ENGLISH

FOLDER = Path(__file__).resolve().parent.parent / "custom_components/vfdlink"

_PLATFORMS = {
    Role.BUTTON: "button",
    Role.CHOICE: "select",
    Role.FLAG: "binary_sensor",
    Role.NUMBER: "number",
    Role.SENSOR: "sensor",
    Role.SWITCH: "switch",
}
# Between them, these bring out every feature.
_OPTIONS = (DriveOptions(allow_reverse=True, rated_speed=2900), DriveOptions(read_only=True))
# The library's notices that a config flow can meet.
_IN_FLOW = ("port_", "no_answer", "wrong_model")
# The integration's own, which both a flow and the set-up of an entry can meet.
_OBSTACLES = {
    "esphome_missing": (
        "ESPHome ports need the package aioesphomeapi, which could not be installed. "
        "Add the device with Home Assistant's ESPHome integration, then try again."
    ),
    "kind_conflict": (
        "Another drive already uses this gateway as {present}, so it cannot also be {port}. "
        "Enter the port in the same way for both."
    ),
    "model_missing": (
        "This version of vfdlink does not know the model {model}. "
        "Update vfdlink, or remove the drive and add it again."
    ),
    "settings_conflict": (
        "Another drive already uses {port} at {present}, so this one cannot use {wanted}. "
        "All drives on one line need the same baud rate and format: set them on the keypad."
    ),
}


def updated(strings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the strings with their generated parts made anew."""
    errors = strings["config"]["error"] | _OBSTACLES
    errors |= {code: text for code, text in ENGLISH.items() if code.startswith(_IN_FLOW)}
    messages = {**ENGLISH, **_OBSTACLES}
    return {
        **strings,
        "config": strings["config"] | {"error": errors},
        "entity": _entities(),
        "exceptions": {code: {"message": text} for code, text in messages.items()},
    }


def _entities() -> dict[str, Any]:
    platforms: dict[str, Any] = {}
    for profile in load_profiles().values():
        for feature in (f for options in _OPTIONS for f in features(profile, options)):
            entity = platforms.setdefault(_PLATFORMS[feature.role], {}).setdefault(feature.id, {})
            _agree(entity, "name", feature.key.label)
            for word, text in feature.choices.items():
                _agree(entity.setdefault("state", {}), word, text)
    return platforms


def _agree(texts: dict[str, Any], key: str, text: str) -> None:
    if texts.setdefault(key, text) != text:
        raise ValueError(f"Two profiles disagree on a {key}: {texts[key]!r} and {text!r}.")


def main() -> None:
    strings = updated(json.loads((FOLDER / "strings.json").read_text(encoding="utf-8")))
    text = json.dumps(strings, indent=2, ensure_ascii=False, sort_keys=True) + "\n"
    for name in ("strings.json", "translations/en.json"):
        (FOLDER / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
