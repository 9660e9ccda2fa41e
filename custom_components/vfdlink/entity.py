"""What the entities of all platforms have in common."""

from typing import TypedDict, override

from homeassistant.const import EntityCategory
from homeassistant.core import callback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .coordinator import DriveCoordinator
from .lib.vfdbus.drive import Feature, Value


class Described(TypedDict):
    """The fields that every kind of entity description has."""

    key: str
    translation_key: str
    name: str
    entity_category: EntityCategory | None
    entity_registry_enabled_default: bool


def described(feature: Feature) -> Described:
    """Describe a feature. Its label is the name only where there is no translation."""
    return Described(
        key=feature.id,
        translation_key=feature.id,
        name=feature.key.label,
        entity_category=EntityCategory.DIAGNOSTIC if feature.key.diagnostic else None,
        entity_registry_enabled_default=not feature.key.rare,
    )


class DriveEntity(CoordinatorEntity[DriveCoordinator]):
    """One feature of a drive."""

    _attr_has_entity_name = True

    def __init__(self, coordinator: DriveCoordinator, feature: Feature) -> None:
        super().__init__(coordinator)
        self.drive = coordinator.drive
        self.feature = feature
        self._attr_unique_id = f"{coordinator.config_entry.entry_id}_{feature.id}"
        self._attr_device_info = coordinator.device_info
        self._written: object = None

    @property
    @override
    def available(self) -> bool:
        return self.drive.online

    @property
    def reading(self) -> Value:
        """What the drive last gave for this feature, if it can be read."""
        return self.drive.readings[self.feature.reading] if self.feature.reading else None

    @property
    def flag(self) -> bool | None:
        """The reading as on or off. One that is unknown is not off."""
        return None if (reading := self.reading) is None else bool(reading)

    async def send(self, value: object) -> None:
        """Set this feature's key, and raise a translated error unless that worked."""
        assert self.feature.sets is not None
        await self.coordinator.command({self.feature.sets: value})

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        shown = (self.available, self.state, self.capability_attributes)
        if shown != self._written:
            self._written = shown
            self.async_write_ha_state()
