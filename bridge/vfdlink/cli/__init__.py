"""The command line. A command imports what is heavy only when it runs."""

from .entry import main

__all__ = ["main"]
