"""The speed and character format of a serial line."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class LineSettings:
    baudrate: int = 9600
    data_bits: int = 8
    parity: str = "N"
    stop_bits: int = 2

    @classmethod
    def parse(cls, baudrate: int, text: str) -> "LineSettings":
        match = re.fullmatch(r"([78])([NEO])([12])", text.upper())
        if match is None:
            raise ValueError(f"{text!r} is not a character format such as 8N2 or 8E1.")
        if baudrate <= 0:
            raise ValueError(f"The baud rate must be above 0, not {baudrate}.")
        return cls(baudrate, int(match[1]), match[2], int(match[3]))

    @property
    def format(self) -> str:
        return f"{self.data_bits}{self.parity}{self.stop_bits}"

    @property
    def character_time(self) -> float:
        return (1 + self.data_bits + (self.parity != "N") + self.stop_bits) / self.baudrate

    def understands(self, other: "LineSettings") -> bool:
        # A receiver looks at the first stop bit only, so their number does not matter.
        return (
            self.baudrate == other.baudrate
            and self.data_bits == other.data_bits
            and self.parity == other.parity
        )
