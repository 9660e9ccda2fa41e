"""What a front end shows for a drive. Every front end builds its entities from this one list."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from ..profiles import Key, Profile
from ..profiles.schema import STATES
from .command import command_words, settable_keys
from .options import DriveOptions
from .readings import FAULT_CODES, reading_keys
from .values import decimals

_BUTTON_JOG = 2.0


class Role(StrEnum):
    """How a feature is shown and used."""

    SENSOR = "sensor"
    FLAG = "flag"
    SWITCH = "switch"
    NUMBER = "number"
    CHOICE = "choice"
    BUTTON = "button"
    EVENT = "event"


@dataclass(frozen=True)
class Feature:
    """One thing to look at or to operate."""

    role: Role
    id: str
    """Never changes, and is unique within the role."""
    key: Key
    reading: str | None = None
    """The state key that it shows."""
    sets: str | None = None
    """The command key that it sets."""
    press: object = None
    """The value that a button sends."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each value that it can have, or each type of its events, with the English text."""
    decimals: int | None = None

    @property
    def analog(self) -> bool:
        """Whether it is a quantity, in which a small change means little. A code is not."""
        return self.role is Role.SENSOR and not self.choices and "code" not in self.id.split("_")


def features(profile: Profile, options: DriveOptions) -> tuple[Feature, ...]:
    """Return all that a drive offers. This depends on nothing that has to be read from it."""
    profile = options.adapt(profile)
    controls = () if options.read_only else tuple(_controls(profile, options))
    operated = {feature.reading for feature in controls}
    shown = (
        _display(profile, key) for key in reading_keys(profile, options) if key not in operated
    )
    problem = Feature(Role.FLAG, "problem", profile.keys["problem"])
    return (*controls, *shown, problem, *_events(profile, options))


def _events(profile: Profile, options: DriveOptions) -> Iterator[Feature]:
    if "fault_code" in profile.readings:
        faults = {"fault": "Fault", "fault_cleared": "Fault cleared"}
        yield Feature(Role.EVENT, "fault", profile.keys["fault"], choices=faults)
    if not options.read_only:
        alarms = {"stop_given_up": "Stop not delivered", "still_running": "Stop not obeyed"}
        yield Feature(Role.EVENT, "protection", Key("Protection"), choices=alarms)


def _display(profile: Profile, name: str) -> Feature:
    source = profile.readings.get(name)
    feature = Feature(Role.SENSOR, name, profile.keys[name], reading=name)
    if name == "running" or (source and source.bit is not None):
        return replace(feature, role=Role.FLAG)
    if name in FAULT_CODES:
        faults = (profile.fault(0), *profile.faults.values(), profile.fault(-1))
        return replace(feature, choices={fault.slug: fault.text for fault in faults})
    if words := STATES if name == "state" else source and source.values and source.values.values():
        return replace(feature, choices={w: w.replace("_", " ").capitalize() for w in words})
    return replace(feature, decimals=min(decimals(source.scale.step), 2) if source else 0)


def _controls(profile: Profile, options: DriveOptions) -> Iterator[Feature]:
    settable = settable_keys(profile)
    if "run" in settable:
        yield Feature(Role.SWITCH, "run", Key("Run"), reading="running", sets="run")
    for name in profile.numbers:
        reading = name if name in profile.readings else None
        yield Feature(Role.NUMBER, name, profile.keys[name], reading, name)
    if "direction" in settable and options.allow_reverse:
        choices = {"forward": "Forward", "reverse": "Reverse"}
        yield Feature(Role.CHOICE, "direction", Key("Direction"), sets="direction", choices=choices)
    buttons = {
        "stop": Key("Stop"),
        "coast": Key("Coast to stop", rare=True),
        "emergency_stop": Key("Emergency stop"),
        "reset": Key("Reset fault"),
    }
    for word in command_words(profile):
        yield Feature(Role.BUTTON, word, buttons[word], sets="command", press=word)
    if "jog" in settable:
        yield Feature(Role.BUTTON, "jog", Key("Jog", rare=True), sets="jog", press=_BUTTON_JOG)
    for name in profile.outputs:
        yield Feature(Role.SWITCH, name, profile.keys[name], name, name)
