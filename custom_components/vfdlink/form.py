"""The form that says where a drive is, and the reading of its answers."""

from collections.abc import Mapping
from typing import Any, override

import probatio
from homeassistant.const import CONF_ADDRESS, CONF_MODEL, CONF_PORT
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
    TextSelector,
)

from .const import CONF_BAUDRATE, CONF_FORMAT
from .errors import Obstacle
from .lib.vfdbus import Profile
from .lib.vfdbus.line import FORMATS, Port
from .lib.vfdbus.text.scalars import integer
from .search import Query

_BAUDRATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


class _Dropdown(SelectSelector):
    """Also takes a number for its text, and nothing for a field that was cleared."""

    def __init__(self, labels: Mapping[str, str], *, custom_value: bool = False) -> None:
        options = [SelectOptionDict(value=value, label=label) for value, label in labels.items()]
        super().__init__(
            SelectSelectorConfig(
                options=options, mode=SelectSelectorMode.DROPDOWN, custom_value=custom_value
            )
        )

    @override
    def __call__(self, data: Any) -> Any:
        return "" if data in (None, "") else super().__call__(str(data))


def drive_form(profiles: Mapping[str, Profile]) -> probatio.Schema:
    """Return the form. Only the port has to be filled in."""
    return probatio.Schema(
        {
            probatio.Required(CONF_PORT): TextSelector(),
            probatio.Optional(CONF_ADDRESS): NumberSelector(
                NumberSelectorConfig(
                    min=min(profile.addresses[0] for profile in profiles.values()),
                    max=max(profile.addresses[-1] for profile in profiles.values()),
                    mode=NumberSelectorMode.BOX,
                )
            ),
            probatio.Optional(CONF_MODEL): _Dropdown({p.id: p.name for p in profiles.values()}),
            probatio.Optional(CONF_BAUDRATE): _Dropdown(
                {str(rate): str(rate) for rate in _BAUDRATES}, custom_value=True
            ),
            probatio.Optional(CONF_FORMAT): _Dropdown({name: name for name in FORMATS}),
        }
    )


def read_answers(answers: Mapping[str, Any], profiles: Mapping[str, Profile]) -> Query:
    """Check the answers. Raises `VfdError` or `Obstacle`."""
    model = answers.get(CONF_MODEL)
    return Query(
        Port.parse(answers[CONF_PORT]),
        [profiles[model]] if model else list(profiles.values()),
        _whole(answers.get(CONF_ADDRESS), range(256), "address_invalid"),
        _whole(answers.get(CONF_BAUDRATE), range(300, 1_000_001), "baudrate_invalid"),
        answers.get(CONF_FORMAT) or None,
    )


def _whole(answer: object, possible: range, error: str) -> int | None:
    if answer in (None, ""):
        return None
    try:
        number = integer(answer)
    except ValueError:
        raise Obstacle(error) from None
    if number not in possible:
        raise Obstacle(error)
    return number
