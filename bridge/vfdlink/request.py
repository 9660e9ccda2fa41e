"""A command as it arrived, and the way to a drive for one that is flawed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from vfdbus import Drive, Result, Status
from vfdbus.notices import Notice
from vfdbus.text.scalars import shown

_NO_SUCH_KEY = "?"


@dataclass(frozen=True)
class Request:
    """Keys and values as typed. With a `flaw`, nothing but a stop among them is carried out."""

    values: Mapping[str, object] = field(default_factory=dict)
    flaw: Notice | None = None

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, object]], flaw: Notice | None = None) -> Self:
        """Collect keys. One that is given two values has neither."""
        values: dict[str, object] = {}
        for typed, value in pairs:
            key = typed.strip().lower()
            if key in values:
                flaw = flaw or flawed(shown(key), "this key is given twice.")
                if isinstance(value, dict | list) or value != values[key]:
                    value = None
            values[key] = value
        return cls(values, flaw)

    async def send(self, drive: Drive) -> Result:
        """Give it to the drive. Requests reach the drive in the order in which these start."""
        if self.flaw is None:
            return await drive.command(self.values)
        # Beside a key that no drive has, the library sends a stop and nothing else.
        result = await drive.command({_NO_SUCH_KEY: None, **self.values})
        code = result.error and result.error.code
        if code == "unknown_key":
            return Result(Status.REJECTED, self.flaw)
        if code == "stop_beside_error":
            return Result(result.status, Notice.of("stop_beside_error", reason=self.flaw))
        return result


def flawed(what: str, reason: str) -> Notice:
    """Say what is wrong with a part of a request."""
    return Notice.of("bad_value", key=what, reason=reason)
