"""What the guards go by: a drive's values, with the time at which they were read."""

from __future__ import annotations

import math

from ..drive.parts import Parts


def read_at(parts: Parts, key: str) -> float:
    """Return the loop time at which a reading was last read."""
    return parts.registers.read_at.get(parts.profile.readings[key].register, -math.inf)


def stands_since(parts: Parts, since: float) -> bool:
    """Tell whether a reading from after some loop time shows that the motor is not driven."""
    key = "state" if "state" in parts.profile.readings else "frequency"
    return parts.presence.online and parts.values.running() is False and read_at(parts, key) > since
