"""Simulated pump drives on an RS-485 line with real byte timing."""

from .faults import Faults
from .line import Frame, SimLine
from .models import MODELS, SimDrive, make_drive

__all__ = ["MODELS", "Faults", "Frame", "SimDrive", "SimLine", "make_drive"]
