"""The driver library: variable-frequency drives on RS-485, under the rules for motors."""

from .drive import Drive, DriveOptions, Event, Result, Status
from .errors import VfdError
from .line import Line, LineSettings
from .profiles import Profile, load_profiles
from .pump import Pump, PumpOptions

__all__ = [
    "Drive",
    "DriveOptions",
    "Event",
    "Line",
    "LineSettings",
    "Profile",
    "Pump",
    "PumpOptions",
    "Result",
    "Status",
    "VfdError",
    "load_profiles",
]
