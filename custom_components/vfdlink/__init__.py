"""Pump drives on RS-485. The rules for motors are the library's; this only translates."""

from contextlib import AsyncExitStack

from homeassistant.const import (
    CONF_ADDRESS,
    CONF_MODEL,
    CONF_PORT,
    EVENT_HOMEASSISTANT_STOP,
)
from homeassistant.core import Event, HomeAssistant
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType
from voluptuous import Invalid

from .catalogue import Catalogue, load_catalogue
from .checkup import Checkup, clear_repairs
from .const import CONF_BAUDRATE, CONF_FORMAT, DOMAIN
from .coordinator import DriveConfigEntry, DriveCoordinator
from .entity import PLATFORMS, remove_stale_entities
from .errors import Obstacle, translated
from .lib.vfdbus import LineSettings, Profile, Pump, PumpOptions, VfdError
from .lib.vfdbus.line import Port, PortKind
from .lib.vfdbus.notices import Notice
from .lines import shared_lines
from .services import register_actions
from .shared_link import register_drive
from .storage import MemoryStore
from .wording import Wording

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Offer the actions."""
    register_actions(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: DriveConfigEntry) -> bool:
    """Set up one drive, without waiting for it: a solar pump is off every night."""
    catalogue = await load_catalogue(hass)
    port, profile, options = _read_entry(entry, catalogue)
    settings = LineSettings(entry.data[CONF_BAUDRATE], entry.data[CONF_FORMAT])
    held = AsyncExitStack()
    entry.async_on_unload(held.aclose)

    try:
        line = await held.enter_async_context(shared_lines(hass).use(port, settings))
    except Obstacle as error:
        raise translated(ConfigEntryNotReady, error.notice) from None
    if port.kind is PortKind.MODBUS:
        register_drive(hass, entry, line.port, entry.data[CONF_ADDRESS])
    memory = await held.enter_async_context(MemoryStore(hass, entry))
    drive = await held.enter_async_context(
        Pump(
            line,
            profile,
            entry.data[CONF_ADDRESS],
            name=entry.title,
            options=options,
            memory=memory,
        )
    )

    async def close(_: Event) -> None:
        await drive.close(exiting=True)
        await held.aclose()

    # Entries are not unloaded at shutdown, and a jog must end. A shutdown job would come too
    # early: automations that stop a pump at shutdown run in that stage.
    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, close))

    entry.runtime_data = DriveCoordinator(hass, entry, drive, catalogue.own_labels(profile))
    remove_stale_entities(entry.runtime_data)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS.values())
    # Only now, so that the event entities hear of a timed run that ran out while we were down.
    entry.runtime_data.start()
    Checkup(hass, entry, await Wording.load(hass)).start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: DriveConfigEntry) -> bool:
    """End a jog, and otherwise leave the pump as it is."""
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS.values())


async def async_remove_entry(hass: HomeAssistant, entry: DriveConfigEntry) -> None:
    """Forget what was saved about the drive."""
    clear_repairs(hass, entry.entry_id)
    await MemoryStore(hass, entry).remove()


def _read_entry(entry: DriveConfigEntry, catalogue: Catalogue) -> tuple[Port, Profile, PumpOptions]:
    try:
        port, profile = Port.parse(entry.data[CONF_PORT]), catalogue.profile(entry.data[CONF_MODEL])
        # A user's profile may have been edited since the drive was added.
        profile.check_port(port)
        if entry.data[CONF_ADDRESS] not in profile.addresses:
            raise Obstacle("address_invalid")
        return port, profile, PumpOptions.parse(dict(entry.options), profile)
    except (Obstacle, VfdError) as error:
        raise translated(ConfigEntryError, error.notice) from None
    except Invalid as error:
        notice = Notice.of("bad_value", key=".".join(map(str, error.path)), reason=error.msg)
        raise translated(ConfigEntryError, notice) from None
