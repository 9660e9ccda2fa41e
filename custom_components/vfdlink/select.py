"""The direction, for a drive that may run in reverse."""

from typing import override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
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
    add_entities(
        DirectionSelect(coordinator, feature) for feature in coordinator.features(Role.CHOICE)
    )


class DirectionSelect(DriveEntity, SelectEntity):
    """The direction of the next start. The state sensor shows how the motor really turns."""

    _attr_assumed_state = True

    def __init__(self, coordinator: DriveCoordinator, feature: Feature) -> None:
        super().__init__(coordinator, feature)
        self.entity_description = SelectEntityDescription(
            **described(feature), options=list(feature.choices)
        )

    @property
    @override
    def current_option(self) -> str:
        return self.drive.direction

    @override
    async def async_select_option(self, option: str) -> None:
        await self.send(option)
