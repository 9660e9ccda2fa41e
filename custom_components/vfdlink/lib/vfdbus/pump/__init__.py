"""Timed runs, guards and totals, on top of a drive."""

from .features import pump_features
from .options import DryRun, PumpOptions
from .pump import Pump

__all__ = ["DryRun", "Pump", "PumpOptions", "pump_features"]
