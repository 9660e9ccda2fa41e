"""Starts a real Home Assistant with our integration, for the demo and the browser tests."""

from .api import Api, ApiError
from .instance import HomeAssistant, StartFailed

__all__ = ["Api", "ApiError", "HomeAssistant", "StartFailed"]
