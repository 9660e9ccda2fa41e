"""A drive's inputs, and whether it needs a person."""

from typing import override

from homeassistant.components.binary_sensor import (
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.components.binary_sensor.const import BinarySensorDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import DriveConfigEntry, DriveCoordinator
from .entity import DriveEntity, described
from .lib.vfdbus.drive import Feature, Role

_DEVICE_CLASSES = {
    "problem": BinarySensorDeviceClass.PROBLEM,
    "running": BinarySensorDeviceClass.RUNNING,
}

# These entities never use the line themselves.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: DriveConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the entities of one drive."""
    coordinator = entry.runtime_data
    add_entities(
        (ProblemSensor if feature.id == "problem" else DriveFlag)(coordinator, feature)
        for feature in coordinator.features(Role.FLAG)
    )


class DriveFlag(DriveEntity, BinarySensorEntity):
    """A reading that is on or off."""

    def __init__(self, coordinator: DriveCoordinator, feature: Feature) -> None:
        super().__init__(coordinator, feature)
        self.entity_description = BinarySensorEntityDescription(
            **described(feature), device_class=_DEVICE_CLASSES.get(feature.id)
        )

    @property
    @override
    def is_on(self) -> bool | None:
        return self.flag


class ProblemSensor(DriveFlag):
    """On while the drive needs a person."""

    @property
    @override
    def available(self) -> bool:
        """An undelivered stop matters most while the drive is out of reach."""
        return super().available or self.is_on

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.drive.problems)
