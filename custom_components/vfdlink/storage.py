"""Keeps a drive's memory across restarts."""

import logging
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from voluptuous import Invalid

from .const import DOMAIN
from .lib.vfdbus.drive import Memory

_LOGGER = logging.getLogger(__name__)

_VERSION = 1
_SETPOINT_DELAY = 15  # An automation may move the setpoint all day, and SD cards wear out.


class MemoryStore:
    """Gives the memory inside `async with`, and saves each change to it."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._name = entry.title
        self._store = Store[dict[str, Any]](
            hass, _VERSION, f"{DOMAIN}.{entry.entry_id}", atomic_writes=True
        )
        self._memory = Memory(on_change=self._save)
        self._stop: object = None
        self._changed = False

    async def __aenter__(self) -> Memory:
        try:
            self._memory = Memory(await self._store.async_load(), self._save)
        except (HomeAssistantError, Invalid, NotImplementedError) as error:
            # A bad file must not take the stop button away.
            _LOGGER.warning("The saved setpoint and stop of %s are lost: %s", self._name, error)
        self._stop = self._memory.get("stop")
        return self._memory

    async def __aexit__(self, *_: object) -> None:
        if self._changed:
            await self._store.async_save(self._memory.saved)

    async def remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()

    def _save(self) -> None:
        self._changed = True
        before, self._stop = self._stop, self._memory.get("stop")
        if self._stop == before:
            self._store.async_delay_save(lambda: self._memory.saved, _SETPOINT_DELAY)
        else:
            # At once, so that an undelivered stop survives a crash.
            self._hass.async_create_task(self._store.async_save(self._memory.saved))
