"""A drive's readings."""

from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util.enum import try_parse_enum

from .coordinator import DriveConfigEntry, DriveCoordinator
from .entity import DriveEntity, described
from .lib.vfdbus.drive import Feature, Role, Value

# These entities never use the line themselves.
PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: DriveConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the entities of one drive."""
    coordinator = entry.runtime_data
    add_entities(DriveSensor(coordinator, feature) for feature in coordinator.features(Role.SENSOR))


class DriveSensor(DriveEntity, SensorEntity):
    """A number, or one of some words."""

    def __init__(self, coordinator: DriveCoordinator, feature: Feature) -> None:
        super().__init__(coordinator, feature)
        self.entity_description = _description(feature)

    @property
    @override
    def native_value(self) -> Value:
        return self.reading


def _description(feature: Feature) -> SensorEntityDescription:
    if feature.choices:
        return SensorEntityDescription(
            **described(feature), device_class=SensorDeviceClass.ENUM, options=list(feature.choices)
        )
    key = feature.key
    # Codes and raw words have no unit, and their statistics would mean nothing.
    measured = SensorStateClass.MEASUREMENT if key.unit else None
    return SensorEntityDescription(
        **described(feature),
        device_class=try_parse_enum(SensorDeviceClass, key.quantity),
        native_unit_of_measurement=key.unit,
        state_class=SensorStateClass.TOTAL_INCREASING if key.counter else measured,
        suggested_display_precision=feature.decimals,
    )
