"""Keypad parameters: read, write, back up and restore. No file is touched and nobody is asked."""

from .backup import Backup
from .comparison import Comparison, Difference
from .keypad import Keypad
from .setting import Setting
from .writing import Report

__all__ = ["Backup", "Comparison", "Difference", "Keypad", "Report", "Setting"]
