"""Why a drive turns a request down."""

from enum import IntEnum


class Reason(IntEnum):
    """The codes of the long refusal (MD320 manual, register 0x8001)."""

    PASSWORD = 1
    FUNCTION = 2
    CRC = 3
    ADDRESS = 4
    VALUE = 5
    NOT_ALLOWED = 6
    LOCKED = 7
    BUSY = 8

    @property
    def standard_code(self) -> int:
        return {Reason.FUNCTION: 1, Reason.ADDRESS: 2, Reason.VALUE: 3}.get(self, 4)


class Refusal(Exception):
    def __init__(self, reason: Reason) -> None:
        super().__init__(reason.name)
        self.reason = reason
