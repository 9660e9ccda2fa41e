"""What follows when a pump runs dry: a stop, perhaps some restarts, and a lock-out."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from ..drive import Result, Status
from ..drive.parts import Parts
from ..errors import Rejected
from ..notices import Notice
from ..text.schema import choice, integer, section
from .clock import Clock
from .curve import Curve
from .dryness import Dryness
from .halt import Halt
from .options import DryRun

_LOGGER = logging.getLogger(__name__)

_RECOVERED_AFTER = 3600.0
_SAVED = section({"retries": integer(0, 1000)}, {"state": choice(("stopped", "locked"))})

Send = Callable[[Mapping[str, object]], Awaitable[Result]]


class DryRunGuard:
    """A pending restart is not saved: no process starts a motor on an earlier one's word."""

    def __init__(self, parts: Parts, clock: Clock, guard: DryRun, halt: Halt, send: Send) -> None:
        self._parts = parts
        self._clock = clock
        self._guard = guard
        self._halt = halt
        self._send = send
        self._facts: dict[str, Any] = parts.memory.load("dry_run", _SAVED) or {"retries": 0}
        self._retry_at: float | None = None
        self._restart: asyncio.Task[None] | None = None
        self._direction: Mapping[str, object] = {}
        self.dryness = Dryness(parts, Curve(parts, guard))

    @property
    def problem(self) -> Notice | None:
        """What the user must know, from the dry run until the next start or a reset."""
        if (state := self._facts.get("state")) is None:
            return None
        return self._parts.bulletin.notice("dry_run_pause" if self.resumes else f"dry_run_{state}")

    @property
    def resumes(self) -> bool:
        """Whether a restart is pending, or being sent."""
        return self._retry_at is not None or self._restart is not None

    @property
    def retry_in(self) -> float | None:
        """The seconds until a pending restart."""
        return None if self._retry_at is None else max(self._retry_at - self._clock.uptime(), 0.0)

    def check(self) -> None:
        """Raise `Rejected` if the pump is locked out."""
        if self._facts.get("state") == "locked":
            raise Rejected("dry_run_locked", drive=self._parts.bulletin.name)

    def starting(self) -> None:
        """Note a start. A user's takes the place of a pending one, but restores no retries."""
        self._retry_at = None
        self._save(None, self._facts["retries"])

    def reset(self) -> None:
        """End a lock-out, and begin to count anew."""
        self.cancel()
        self._save(None, 0)

    def cancel(self) -> None:
        """Restart nothing."""
        if self.resumes:
            self._tell("dry_run_retry_cancelled")
        self.close()

    def close(self) -> None:
        """Restart nothing, and say nothing."""
        if self._restart is not None:
            self._restart.cancel()
        self._retry_at = self._restart = None

    def look(self, *, wanted: bool, rest: float, run_left: float, direction: str | None) -> None:
        """Act on the latest readings.

        `wanted`: no stop has been asked for. `rest` and `run_left` are the seconds before and
        after which the pump may not be started. `direction` is the present run's, if it matters.
        """
        self.dryness.observe()
        flagged = "state" in self._facts
        if not flagged and self.dryness.dry_for(self._guard.after):
            self._ran_dry(wanted, run_left, direction)
        elif flagged and not self.resumes and self.dryness.healthy_for(self._guard.after):
            # It turns although we stopped it, so it is run by its own switches, and has water.
            self._save(None, self._facts["retries"])
            if self._halt.reason == "dry_run":
                self._halt.withdraw()
        elif self.dryness.healthy_for(_RECOVERED_AFTER):
            self._save(None, 0)
        if self._retry_at is None:
            return
        # Whoever cut the drive's power may have their hands in the pump when it returns.
        if not self._parts.presence.online:
            self.cancel()
        elif rest > (self.retry_in or 0):
            self._retry_at = self._clock.uptime() + rest
        elif self.retry_in == 0 and self._halt.reason is None:
            self._retry_at = None
            self._restart = asyncio.create_task(self._retry(), name="dry-run retry")

    def _ran_dry(self, wanted: bool, run_left: float, direction: str | None) -> None:
        parts, guard, retries = self._parts, self._guard, self._facts["retries"]
        pause = guard.retry_after if retries < guard.retries else None
        obeys = self._halt.possible and not parts.values.unmet(parts.profile.command_needs)
        if pause is not None and pause < run_left and wanted and obeys:
            self._retry_at = self._clock.uptime() + pause
            self._direction = {"direction": direction} if direction else {}
        self._save("locked" if pause is None else "stopped", retries)
        self._halt.order("dry_run")
        _LOGGER.error("%s", self.problem)
        parts.bulletin.event(
            "dry_run",
            message=str(self.problem),
            current=parts.values.number("current"),
            threshold=round(self.dryness.threshold or 0, 2),
            retry_after=pause if self.resumes else None,
            locked=pause is None,
        )

    async def _retry(self) -> None:
        retries = self._facts["retries"] + 1
        self._save("stopped", retries)
        result = await self._send({"run": "on", **self._direction})
        self._restart = None
        if result.status is Status.OK:
            self._tell("dry_run_retry", count=retries, most=self._guard.retries)
        else:
            self._save("locked", retries)
            self._tell("dry_run_retry_cancelled", "dry_run_retry_failed", reason=result.error)
        self._parts.publish()

    def _tell(self, kind: str, code: str | None = None, /, **details: object) -> None:
        notice = self._parts.bulletin.notice(code or kind, **details)
        _LOGGER.warning("%s", notice)
        self._parts.bulletin.event(kind, message=str(notice))

    def _save(self, state: str | None, retries: int) -> None:
        self._facts = {"retries": retries} | ({"state": state} if state else {})
        self._parts.memory.set("dry_run", self._facts if state or retries else None)
