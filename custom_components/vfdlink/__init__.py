"""Pump drives on RS-485. The rules for motors are the library's; this only translates."""

from contextlib import AsyncExitStack

from homeassistant.const import (
    CONF_ADDRESS,
    CONF_MODEL,
    CONF_PORT,
    EVENT_HOMEASSISTANT_STOP,
    Platform,
)
from homeassistant.core import Event, HomeAssistant
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from voluptuous import Invalid

from .const import CONF_BAUDRATE, CONF_FORMAT
from .coordinator import DriveConfigEntry, DriveCoordinator
from .errors import Obstacle, translated
from .lib.vfdbus import Drive, DriveOptions, LineSettings, Profile, VfdError, load_profiles
from .lib.vfdbus.line import Port
from .lib.vfdbus.notices import Notice
from .lines import shared_lines
from .storage import MemoryStore

PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
)


async def async_setup_entry(hass: HomeAssistant, entry: DriveConfigEntry) -> bool:
    """Set up one drive, without waiting for it: a solar pump is off every night."""
    port, profile, options = await _read_entry(hass, entry)
    settings = LineSettings(entry.data[CONF_BAUDRATE], entry.data[CONF_FORMAT])
    held = AsyncExitStack()
    entry.async_on_unload(held.aclose)

    try:
        line = await held.enter_async_context(shared_lines(hass).use(port, settings))
    except Obstacle as error:
        raise translated(ConfigEntryNotReady, error.notice) from None
    memory = await held.enter_async_context(MemoryStore(hass, entry))
    drive = await held.enter_async_context(
        Drive(
            line,
            profile,
            entry.data[CONF_ADDRESS],
            name=entry.title,
            options=options,
            memory=memory,
        )
    )

    async def close(_: Event) -> None:
        await held.aclose()

    # Entries are not unloaded at shutdown, and a jog must end. A shutdown job would come too
    # early: automations that stop a pump at shutdown run in that stage.
    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, close))

    entry.runtime_data = DriveCoordinator(hass, entry, drive)
    entry.runtime_data.start()
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: DriveConfigEntry) -> bool:
    """End a jog, and otherwise leave the pump as it is."""
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: DriveConfigEntry) -> None:
    """Forget what was saved about the drive."""
    await MemoryStore(hass, entry).remove()


async def _read_entry(
    hass: HomeAssistant, entry: DriveConfigEntry
) -> tuple[Port, Profile, DriveOptions]:
    try:
        profiles = await hass.async_add_executor_job(load_profiles)
        if (profile := profiles.get(entry.data[CONF_MODEL])) is None:
            raise Obstacle("model_missing", model=entry.data[CONF_MODEL])
        options = DriveOptions.parse(dict(entry.options), profile)
        return Port.parse(entry.data[CONF_PORT]), profile, options
    except (Obstacle, VfdError) as error:
        raise translated(ConfigEntryError, error.notice) from None
    except Invalid as error:
        notice = Notice.of("bad_value", key=".".join(map(str, error.path)), reason=error.msg)
        raise translated(ConfigEntryError, notice) from None
