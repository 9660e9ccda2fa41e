"""Adds a drive: ask where it is, scan, show what was found, and only then save."""

import asyncio
import logging
from collections.abc import Mapping
from typing import Any, override

import probatio
from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult
from homeassistant.const import CONF_ADDRESS, CONF_MODEL, CONF_NAME, CONF_PORT
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow

from .catalogue import Catalogue, load_catalogue
from .const import CONF_BAUDRATE, CONF_FORMAT, DOMAIN
from .errors import Obstacle
from .findings import CONF_CONTROL, CONF_DRIVE, NAME_FORM, describe, pick_form, suggestion_form
from .form import drive_form, read_answers
from .lib.vfdbus import Profile, VfdError
from .lib.vfdbus.commissioning import Progress
from .lib.vfdbus.notices import Notice
from .options_flow import DriveOptionsFlow
from .search import Found, Neighbours, Query, find_drives, misfit, neighbours_on
from .wording import Wording

_LOGGER = logging.getLogger(__name__)


class DriveConfigFlow(ConfigFlow, domain=DOMAIN):
    """One entry for each drive."""

    VERSION = 1
    MINOR_VERSION = 1

    _catalogue: Catalogue
    _query: Query
    _all_found: list[Found]
    _found: Found

    def __init__(self) -> None:
        self._answers: dict[str, Any] = {}
        self._error: Notice | None = None
        self._search: asyncio.Task[None] | None = None

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> DriveOptionsFlow:
        return DriveOptionsFlow()

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask where the drive is. A failed scan comes back here."""
        self._catalogue = catalogue = await load_catalogue(self.hass)
        if user_input is not None:
            self._answers, self._error = user_input, None
            try:
                self._query = query = read_answers(user_input, catalogue)
            except (Obstacle, VfdError) as error:
                self._error = error.notice
            else:
                neighbours = await neighbours_on(self.hass, query.port)
                if query.address in neighbours.addresses(query.profiles, catalogue.profiles):
                    raise AbortFlow("already_configured")
                return await self.async_step_search()
        # An error is shown as one line of plain text, so a checklist goes into the description.
        notes = [Notice.of("profile_left_out", error=error) for error in catalogue.broken.values()]
        if self._error and self._error.code.startswith("nothing_"):
            notes.append(self._error)
        wording = await Wording.load(self.hass)
        return self._form(
            "user",
            self.add_suggested_values_to_schema(drive_form(catalogue.profiles), self._answers),
            self._error,
            notes="\n\n".join(map(wording.markdown, notes)),
        )

    async def async_step_search(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Scan, under a progress bar. Home Assistant cancels the task when the dialog closes."""
        if self._search is None:
            # A scan can take minutes, and must not hold up a shutdown.
            self._search = self.hass.async_create_background_task(
                self._find(), f"{DOMAIN} scan", eager_start=False
            )
        if not self._search.done():
            return self.async_show_progress(
                step_id="search",
                progress_action="search",
                description_placeholders={"port": str(self._query.port)},
                progress_task=self._search,
            )
        self._search = None
        return self.async_show_progress_done(next_step_id="user" if self._error else "pick")

    async def async_step_pick(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Let the user choose, if more than one device answered."""
        error = None
        if user_input is not None or len(self._all_found) == 1:
            self._found = self._all_found[int(user_input[CONF_DRIVE]) if user_input else 0]
            if self._found.finding.certain:
                return await self.async_step_confirm()
            if self._found.finding.matches:
                return await self.async_step_suggestion()
            error = misfit([self._found.finding])
        schema = pick_form(self._all_found, await Wording.load(self.hass))
        return self._form("pick", schema, error, port=str(self._query.port))

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show a drive whose model is certain, and ask for a name."""
        if user_input and (name := user_input[CONF_NAME].strip()):
            return await self._add(name, self._found.finding.matches[0], {})
        return self._last_form("confirm", NAME_FORM, user_input)

    async def async_step_suggestion(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Show a drive whose model is not. It is read-only unless the user vouches for it."""
        matches = {profile.id: profile for profile in self._found.finding.matches}
        if user_input and (name := user_input[CONF_NAME].strip()):
            options = {} if user_input[CONF_CONTROL] else {"read_only": True}
            return await self._add(name, matches[user_input[CONF_MODEL]], options)
        schema = suggestion_form(matches, vouched=bool(self._answers.get(CONF_MODEL)))
        return self._last_form("suggestion", schema, user_input)

    async def _find(self) -> None:
        try:
            self._all_found = await find_drives(
                self.hass, self._query, self._catalogue.profiles, self._progressed
            )
        except (Obstacle, VfdError) as error:
            self._error = error.notice
        except Exception:  # The dialog would otherwise spin for ever.
            _LOGGER.exception("The scan of %s failed", self._query.port)
            self._error = Notice("unknown")

    @callback
    def _progressed(self, progress: Progress) -> None:
        self.async_update_progress(min(progress.done / progress.total, 1))

    async def _add(
        self, name: str, profile: Profile, options: Mapping[str, Any]
    ) -> ConfigFlowResult:
        port, finding = self._found.port, self._found.finding
        # Another dialog may have added it meanwhile, even while the port is being looked up.
        entries = (await neighbours_on(self.hass, port)).entries
        latest = [e for e in self._async_current_entries(False) if e.data[CONF_PORT] == port.url]
        neighbours = Neighbours([*entries, *latest])
        if finding.address in neighbours.addresses([profile], self._catalogue.profiles):
            raise AbortFlow("already_configured")
        return self.async_create_entry(
            title=name,
            data={
                CONF_PORT: port.url,
                CONF_ADDRESS: finding.address,
                CONF_MODEL: profile.id,
                CONF_BAUDRATE: finding.settings.baudrate,
                CONF_FORMAT: finding.settings.format,
            },
            options=options,
        )

    def _form(
        self, step: str, schema: probatio.Schema, error: Notice | None, **details: str
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step,
            data_schema=schema,
            errors={"base": error.code} if error else None,
            description_placeholders={**details, **(error.details if error else {})},
            last_step=False,
        )

    def _last_form(
        self, step: str, schema: probatio.Schema, typed: dict[str, Any] | None
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step,
            data_schema=self.add_suggested_values_to_schema(schema, typed),
            errors={CONF_NAME: "name_empty"} if typed else None,
            description_placeholders=describe(self._found),
            last_step=True,
        )
