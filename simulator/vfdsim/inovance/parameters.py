"""A drive's parameters: a working copy in RAM over a saved one in EEPROM."""

import re
from collections.abc import Mapping

from .refusal import Reason, Refusal
from .tables import Parameter


def canonical(name: str) -> str:
    """Spell a keypad name such as `fd-2` as the tables do: `PD-02`."""
    match = re.fullmatch(r"([PFAU])([0-9A-FHP])[-.](\d{1,3})", name.strip().upper())
    if match is None:
        raise ValueError(f"{name!r} is not a parameter name such as P0-02.")
    return f"{'P' if match[1] == 'F' else match[1]}{match[2]}-{int(match[3]):02}"


class Parameters:
    def __init__(self, table: Mapping[str, Parameter], built_in: Mapping[str, int]) -> None:
        self.table = table
        self._built_in = built_in
        # Only changed values are held, which keeps hundreds of drives small.
        self._saved = dict(built_in)
        self._working = dict(built_in)
        self._backup: dict[str, int] | None = None

    def __getitem__(self, name: str) -> int:
        value = self._working.get(name)
        return self.table[name].factory if value is None else value

    def __contains__(self, name: str) -> bool:
        return name in self.table

    def store(self, name: str, value: int, *, persist: bool = True) -> None:
        self._working[name] = value
        if persist:
            self._saved[name] = value

    def check(self, name: str, value: int, *, running: bool) -> None:
        """Raise the refusal that this change would meet on the bus."""
        parameter = self.table[name]
        if parameter.change == "never" or (parameter.change == "stopped" and running):
            raise Refusal(Reason.NOT_ALLOWED)
        low, high = (self[x] if isinstance(x, str) else x for x in (parameter.low, parameter.high))
        if not low <= value <= high:
            raise Refusal(Reason.VALUE)

    def lose_ram(self) -> None:
        self._working = dict(self._saved)

    def restore_factory(self, *, motor_too: bool) -> None:
        kept = {
            name: value
            for name, value in self._saved.items()
            if self.table[name].change == "never" or (name.startswith("P1") and not motor_too)
        }
        self._saved = {**self._built_in, **kept}
        self.lose_ram()

    def back_up(self) -> None:
        self._backup = dict(self._working)

    def restore_backup(self) -> None:
        if self._backup is None:
            raise Refusal(Reason.NOT_ALLOWED)
        records = {n: v for n, v in self._saved.items() if self.table[n].change == "never"}
        self._saved = self._backup | records
        self.lose_ram()
