"""Parameters with names such as F0.01: a working copy in RAM over a saved one in EEPROM."""

import re
from collections.abc import Mapping


class Parameters:
    """A parameter's number is its group times 256, plus its place in the group."""

    def __init__(self, groups: Mapping[str, int], factory: Mapping[int, int]) -> None:
        self._groups = groups
        self._saved = dict(factory)
        self.working = dict(factory)

    def number(self, name: str) -> int | None:
        match = re.fullmatch(r"(\w+)[-.]([0-9]{1,2})", name.strip().upper())
        if match is None or match[1] not in self._groups:
            return None
        number = self._groups[match[1]] << 8 | int(match[2])
        return number if number in self.working else None

    def store(self, number: int, value: int, *, persist: bool = True) -> None:
        self.working[number] = value
        if persist:
            self._saved[number] = value

    def lose_ram(self) -> None:
        self.working = dict(self._saved)

    @classmethod
    def in_groups(cls, lengths: Mapping[str, int], known: Mapping[int, int]) -> "Parameters":
        """Groups numbered from 0, with a filler wherever no factory value is known."""
        numbers = [g << 8 | n for g, length in enumerate(lengths.values()) for n in range(length)]
        # Neighbours differ, so that a master which is one place out reads a wrong value.
        factory = {number: known.get(number, number % 97) for number in numbers}
        return cls({name: group for group, name in enumerate(lengths)}, factory)
