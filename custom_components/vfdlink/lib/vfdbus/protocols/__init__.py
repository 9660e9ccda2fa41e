"""Requests and replies to and from bytes, with no I/O."""

from collections.abc import Mapping

from .base import Found, Protocol, Read, Reason, Refusal, Reply, Request, Words, Write, Written
from .modbus import ModbusRtu

MODBUS = ModbusRtu()
PROTOCOLS: Mapping[str, Protocol] = {"modbus": MODBUS}

__all__ = [
    "MODBUS",
    "PROTOCOLS",
    "Found",
    "Protocol",
    "Read",
    "Reason",
    "Refusal",
    "Reply",
    "Request",
    "Words",
    "Write",
    "Written",
]
