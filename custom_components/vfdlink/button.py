"""A drive's stop, fault reset and jog."""

from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DriveConfigEntry, DriveCoordinator
from .entity import DriveEntity, described
from .lib.vfdbus.drive import Feature, Role

# The library orders the commands, and a stop must not wait behind another.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: DriveConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the entities of one drive."""
    coordinator = entry.runtime_data
    add_entities(DriveButton(coordinator, feature) for feature in coordinator.features(Role.BUTTON))


class DriveButton(DriveEntity, ButtonEntity):
    """Sends one command."""

    def __init__(self, coordinator: DriveCoordinator, feature: Feature) -> None:
        super().__init__(coordinator, feature)
        self.entity_description = ButtonEntityDescription(**described(feature))

    @override
    async def async_press(self) -> None:
        await self.send(self.feature.press)
