"""Which of a pump's saved facts someone relies on."""

from __future__ import annotations

from ..drive import Memory

PROMISES = ("stop", "timer", "halt")
"""Each means a stop to come: a user's, a timed run's and a guard's."""

ABOUT_THE_RUN = (*PROMISES, "run")
"""These must never reach another motor. The count for `max_run_time` is no promise: whoever
removes a drive removes its guards too, and does not ask for a stop."""


def owes_stop(memory: Memory) -> bool:
    """Whether a pump may be running that someone relies on us to stop."""
    return any(memory.get(name) is not None for name in PROMISES)
