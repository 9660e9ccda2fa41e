"""Keypad names such as P0-17, and the registers behind them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..text.scalars import shown

_NAME = re.compile(r"([a-z][0-9a-z]?)[-._ ]([0-9]{1,3})|([a-z][0-9a-z])([0-9]{2})")


@dataclass(frozen=True)
class Group:
    """Parameters that share a prefix, and lie one after the other."""

    name: str
    register: int


@dataclass(frozen=True)
class Parameter:
    """One setting of the keypad."""

    name: str
    register: int
    label: str = "parameter"
    meanings: Mapping[int, str] = field(default_factory=dict, compare=False)
    assumed: bool = False
    """Its meaning is not from this model's manual, so a wrong value only warns."""
    on_keypad: bool = True
    """Otherwise the drive only reports it, and its numbers mean nothing to a user."""

    def describe(self, raw: int) -> str:
        """Return a value with its meaning, such as `0 (keypad)`."""
        if not self.on_keypad:
            return self.meanings.get(raw, str(raw))
        return f"{raw} ({self.meanings[raw]})" if raw in self.meanings else str(raw)


@dataclass(frozen=True)
class Parameters:
    """All of a model's parameters. Only some have a label."""

    groups: Mapping[str, Group] = field(default_factory=dict)
    separator: str = "-"
    digits: int = 2
    prefixes: tuple[str, ...] = ()
    """First letters that mean the same: one clone's keypad says P0-02, another's F0-02."""
    known: Mapping[int, Parameter] = field(default_factory=dict)

    def find(self, name: str) -> Parameter:
        """Return the parameter with a keypad name, or raise `ValueError`."""
        for parameter in self.known.values():
            if not parameter.on_keypad and parameter.name == name:
                return parameter
        if not (match := _NAME.fullmatch(name.strip().lower())):
            raise ValueError(f"{shown(name)} is not the name of a parameter.")
        prefix, item = match[1] or match[3], int(match[2] or match[4])
        letters = [letter.lower() for letter in self.prefixes]
        spellings = [prefix, *(first + prefix[1:] for first in letters if prefix[0] in letters)]
        group = next((self.groups[text] for text in spellings if text in self.groups), None)
        if group is None or item > 0xFF:
            groups = ", ".join(group.name for group in self.groups.values()) or "none"
            raise ValueError(f"{shown(name)} is not a parameter here. The groups are: {groups}.")
        return self.at(group, item)

    def at(self, group: Group, item: int) -> Parameter:
        """Return a group's parameter by its number."""
        register = group.register + item
        name = f"{group.name}{self.separator}{item:0{self.digits}}"
        return self.known.get(register) or Parameter(name, register)

    def name_of(self, register: int) -> str:
        """Return what a user would call a register."""
        for group in self.groups.values():
            if 0 <= register - group.register <= 0xFF:
                return self.at(group, register - group.register).name
        return f"register 0x{register:04X}"
