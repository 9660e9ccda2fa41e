"""The frames of a Sunfar drive, in each spelling that the manual's examples show."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

ASCII, BINARY, END = 0x2A, 0x5A, 0x0D
BROADCAST = 31
SPELLINGS = {"letters": b"0123456789ABCDEF", "colons": b"0123456789:;<=>?"}
_DIGITS = {char: digit for chars in SPELLINGS.values() for digit, char in enumerate(chars)}
_LENGTHS = range(11, 19)  # section 2.3


class Kind(IntEnum):
    """The command classes of section 2.4.3."""

    INFORMATION = 0
    MONITOR = 1
    READ = 2
    WRITE_RAM = 3
    CONTROL = 4
    WRITE_EEPROM = 5


class Response(IntEnum):
    """Section 2.4.5. From `NO_SUCH_ITEM` on, the reply is the short one."""

    DONE = 0
    OUT_OF_RANGE = 1
    RUNNING = 2
    LOCKED = 3
    HIDDEN = 4
    NO_SUCH_ITEM = 6
    BAD_CHARACTER = 7
    BAD_COMMAND = 8


_REQUEST_LENGTHS = dict(zip(Kind, (14, 14, 14, 18, 15, 18), strict=True))


class Refusal(Exception):
    def __init__(self, response: Response) -> None:
        super().__init__(response.name)
        self.response = response


class Request(NamedTuple):
    kind: Kind
    operation: int
    group: int = 0
    item: int = 0
    value: int = 0


class Codec(NamedTuple):
    binary: bool
    spelling: str
    binary_digits: bool

    def addressee(self, frame: bytes) -> int | None:
        """Whom a frame is for, or None if it is not a whole frame with the right sum."""
        if len(frame) not in _LENGTHS or frame[0] not in (ASCII, BINARY) or frame[-1] != END:
            return None
        total, given = sum(frame[1:-5]), frame[-5:-1]
        if self.binary:
            intact = given in (total.to_bytes(4), _digits(total, 4))
            return frame[1] * 16 + frame[2] if intact else None
        if not all(char in _DIGITS for char in frame[1:3] + given):
            return None
        return self._number(frame[1:3]) if self._number(given) == total else None

    def request(self, frame: bytes) -> Request:
        if not self.binary and not set(frame[1:-1]) <= set(SPELLINGS[self.spelling]):
            raise Refusal(Response.BAD_CHARACTER)
        number = self._number(frame[3:4])
        if number > max(Kind) or len(frame) != _REQUEST_LENGTHS[Kind(number)]:
            raise Refusal(Response.BAD_COMMAND)
        kind, operation = Kind(number), self._number(frame[4:6])
        if kind is Kind.CONTROL:
            return Request(kind, operation, value=self._word(frame[6:10]))
        group, item = self._number(frame[6:7]), self._number(frame[7:9])
        return Request(kind, operation, group, item, self._word(frame[9:-5]))

    def reply(self, address: int, response: Response, rest: Sequence[int] = ()) -> bytes:
        """`rest` is the status, group, item and value, which the short reply lacks."""
        body = self._spell(address, 2) + self._spell(response, 1)
        for value, width in zip(rest, (2, 1, 2, 4), strict=True) if rest else [(0, 2)]:
            body += self._spell(value, width)
        head = BINARY if self.binary else ASCII
        return bytes([head, *body, *self._spell(sum(body), 4), END])

    def _number(self, field: bytes) -> int:
        digits = field if self.binary else [_DIGITS[char] for char in field]
        return sum(digit << 4 * place for place, digit in enumerate(reversed(digits)))

    def _word(self, field: bytes) -> int:
        if not self.binary or any(field[:2]):
            return self._number(field) & 0xFFFF
        # 00 00 01 00 is 0x0010 in section 4.5, and 0x0100 by the rule of section 2.3.
        one_digit_a_byte = self.binary_digits and all(byte < 16 for byte in field)
        return self._number(field) if one_digit_a_byte else int.from_bytes(field)

    def _spell(self, value: int, width: int) -> bytes:
        digits = _digits(value, width)
        if not self.binary:
            return bytes(SPELLINGS[self.spelling][digit] for digit in digits)
        return (value & 0xFFFF).to_bytes(4) if width == 4 and not self.binary_digits else digits


def _digits(value: int, width: int) -> bytes:
    return bytes(value >> 4 * place & 0xF for place in reversed(range(width)))
