"""A profile on a line: identity, readings and commands, under the rules for motors."""

from .bulletin import Event
from .drive import Drive
from .features import Feature, Offline, Role
from .memory import Memory
from .options import DriveOptions
from .result import Result, Status
from .values import Value

__all__ = [
    "Drive",
    "DriveOptions",
    "Event",
    "Feature",
    "Memory",
    "Offline",
    "Result",
    "Role",
    "Status",
    "Value",
]
