"""Adds a drive: ask where it is, read it, show what was found, and only then save."""

import asyncio
import logging
from typing import Any, override

import probatio
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_ADDRESS, CONF_MODEL, CONF_NAME, CONF_PORT
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.selector import TextSelector

from .const import CONF_BAUDRATE, CONF_FORMAT, DOMAIN
from .errors import Obstacle
from .form import drive_form, read_answers
from .lib.vfdbus import VfdError, load_profiles
from .lib.vfdbus.line import Port
from .lib.vfdbus.notices import Notice
from .lines import find_port
from .search import Found, Query, find_drive

_LOGGER = logging.getLogger(__name__)

_NAME_FORM = probatio.Schema({probatio.Required(CONF_NAME, default="Pump"): TextSelector()})
# What a user can compare with the keypad.
_SAMPLE = ("frequency", "current")


class DriveConfigFlow(ConfigFlow, domain=DOMAIN):
    """One entry for each drive."""

    VERSION = 1
    MINOR_VERSION = 1

    _query: Query
    _found: Found

    def __init__(self) -> None:
        self._answers: dict[str, Any] = {}
        self._error: Notice | None = None
        self._search: asyncio.Task[None] | None = None

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask where the drive is. A failed search comes back here."""
        profiles = await self.hass.async_add_executor_job(load_profiles)
        if user_input is not None:
            self._answers, self._error = user_input, None
            try:
                self._query = read_answers(user_input, profiles)
            except (Obstacle, VfdError) as error:
                self._error = error.notice
            else:
                await self._abort_if_added(self._query.port, self._query.first_address)
                return await self.async_step_search()
        return self.async_show_form(
            step_id="user",
            data_schema=self.add_suggested_values_to_schema(drive_form(profiles), self._answers),
            errors={"base": self._error.code} if self._error else None,
            description_placeholders=dict(self._error.details) if self._error else None,
            last_step=False,
        )

    async def async_step_search(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Read the drive, under a progress message."""
        if self._search is None:
            self._search = self.hass.async_create_task(self._find(), eager_start=False)
        if not self._search.done():
            return self.async_show_progress(
                step_id="search",
                progress_action="search",
                description_placeholders={"port": str(self._query.port)},
                progress_task=self._search,
            )
        self._search = None
        return self.async_show_progress_done(next_step_id="user" if self._error else "confirm")

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show what was found, and ask for a name."""
        found = self._found
        typed = (user_input or {}).get(CONF_NAME)
        if typed and (name := typed.strip()):
            # Another dialog may have added it meanwhile.
            await self._abort_if_added(found.port, found.address)
            place = {CONF_PORT: found.port.url, CONF_ADDRESS: found.address}
            self._async_abort_entries_match(place)
            return self.async_create_entry(
                title=name,
                data={
                    **place,
                    CONF_MODEL: found.profile.id,
                    CONF_BAUDRATE: found.settings.baudrate,
                    CONF_FORMAT: found.settings.format,
                },
            )
        return self.async_show_form(
            step_id="confirm",
            data_schema=_NAME_FORM,
            errors=None if typed is None else {CONF_NAME: "name_empty"},
            description_placeholders=_describe(found),
            last_step=True,
        )

    async def _find(self) -> None:
        try:
            self._found = await find_drive(self.hass, self._query)
        except (Obstacle, VfdError) as error:
            self._error = error.notice
        except Exception:  # The dialog would otherwise spin for ever.
            _LOGGER.exception("The search on %s failed", self._query.port)
            self._error = Notice("unknown")

    async def _abort_if_added(self, port: Port, address: int) -> None:
        """An entry has no unique id: a port's identity lasts only until the next replug."""
        ports = [
            Port.parse(entry.data[CONF_PORT])
            for entry in self._async_current_entries(include_ignore=False)
            if entry.data[CONF_ADDRESS] == address
        ]
        if await find_port(self.hass, port, ports):
            raise AbortFlow("already_configured")


def _describe(found: Found) -> dict[str, str]:
    sample = (
        f"{value:g} {found.profile.keys[key].unit}"
        for key in _SAMPLE
        if (value := found.readings.get(key)) is not None
    )
    return {
        "model": found.profile.name,
        "port": str(found.port),
        "address": str(found.address),
        "settings": str(found.settings),
        "readings": ", ".join(sample) or "?",
    }
