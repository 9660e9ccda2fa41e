"""What a user can say about one drive. The config file and Home Assistant share this schema."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from ..profiles import Profile
from ..text.schema import Check, choice, inside, integer, invalid, number, section, switch, table

OPTIONS: Mapping[str, Check[Any]] = {
    "read_only": switch,
    "allow_reverse": switch,
    "min_frequency": number(0, 3200, "Hz"),
    "max_frequency": number(0.1, 3200, "Hz"),
    "rated_speed": integer(100, 60_000, "rpm"),
    "rated_frequency": number(10, 3200, "Hz"),
    "scales": table(lambda name: str(name).lower(), number(1e-6, 1e6)),
}


@dataclass(frozen=True)
class DriveOptions:
    """The user's word on a drive, which goes before what the drive says of itself."""

    read_only: bool = False
    allow_reverse: bool = False
    min_frequency: float | None = None
    max_frequency: float | None = None
    rated_speed: int | None = None
    rated_frequency: float | None = None
    scales: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def parse(cls, values: Mapping[str, Any], profile: Profile) -> Self:
        """Check options as typed. Raises voluptuous's `Invalid`, with the key in its path."""
        options = cls(**section(optional=OPTIONS)(values))
        if (options.min_frequency or 0) > (options.max_frequency or 3200):
            raise invalid("this is above max_frequency.", "min_frequency")
        inside("scales", table(choice(profile.scale_names), float), options.scales)
        return options
