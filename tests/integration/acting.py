"""Calling our actions, as an automation or as a user with few rights."""

from homeassistant.core import Context
from pytest_homeassistant_custom_component.common import MockUser

from tests.integration.pump_house import RUN


async def act(site, action, entity_id=RUN, *, context=None, **data):
    target = {"entity_id": entity_id} if entity_id else {}
    return await site.hass.services.async_call(
        "vfdlink", action, target | data, blocking=True, context=context, return_response=True
    )


def user(site, *, control=(), read=()):
    someone = MockUser().add_to_hass(site.hass)
    rights = dict.fromkeys(control, True) | {entity: {"read": True} for entity in read}
    someone.mock_policy({"entities": {"entity_ids": rights}})
    return Context(user_id=someone.id)
