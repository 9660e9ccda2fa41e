"""A drive's linear frequency ramp."""

from typing import NamedTuple


class Ramp(NamedTuple):
    """Seconds for each hertz, away from zero and towards it."""

    up: float
    down: float

    def leg(self, frequency: float, target: float) -> tuple[float, float]:
        """Return where the present straight stretch ends, and the seconds until then."""
        end = 0.0 if frequency * target < 0 else target
        pace = self.up if abs(end) > abs(frequency) else self.down
        return end, abs(end - frequency) * pace
