"""What must outlast our own process, because the drive cannot be asked for it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ..profiles.schema import STOPS
from ..text.schema import choice, number, section, switch, version

VERSION = 1

_SAVED = section(
    {"version": version(VERSION)},
    {
        "setpoint": number(-3200, 3200),
        "stop": section({"kind": choice(STOPS), "until": number(0, 1e12)}, {"jog": switch}),
    },
)


class Memory:
    """One drive's saved facts. A front end stores `saved` whenever `on_change` is called.

    `setpoint` is the user's last one, for a drive that loses it in a power cut. `stop` is a stop
    that has not been delivered yet, with the clock time at which it is given up.
    """

    def __init__(
        self,
        saved: Mapping[str, Any] | None = None,
        on_change: Callable[[], None] | None = None,
    ) -> None:
        """Raises voluptuous's `Invalid` if `saved` is not something that `saved` gave."""
        self._facts: dict[str, Any] = {} if saved is None else _SAVED(saved)
        self._on_change = on_change

    @property
    def saved(self) -> dict[str, Any]:
        """The facts, fit for JSON."""
        return self._facts | {"version": VERSION}

    def get(self, name: str) -> Any:
        """Return a fact, or None."""
        return self._facts.get(name)

    def set(self, name: str, value: Any) -> None:
        """Keep a fact, or with None forget it."""
        if value == self._facts.get(name):
            return
        if value is None:
            del self._facts[name]
        else:
            self._facts[name] = value
        if self._on_change is not None:
            self._on_change()
