"""Drives on MQTT. The rules for motors are the library's; this only translates."""

from .bridge import Bridge

__all__ = ["Bridge"]
