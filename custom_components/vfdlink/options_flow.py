"""Changes a drive's options. The library's own schema judges them."""

from collections.abc import Mapping, Sequence
from typing import Any

import probatio
from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlowWithReload
from homeassistant.const import CONF_MODEL
from voluptuous import Invalid

from .catalogue import load_catalogue
from .errors import Obstacle
from .lib.vfdbus import DriveOptions, Profile
from .option_fields import Field, option_fields
from .wording import Wording, literal


class DriveOptionsFlow(OptionsFlowWithReload):
    """One form, with what applies to the drive's model."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the options, and save them once the library takes them."""
        entry = self.config_entry
        try:
            profile = (await load_catalogue(self.hass)).profile(entry.data[CONF_MODEL])
        except Obstacle as error:
            details = {name: literal(text) for name, text in error.notice.details.items()}
            return self.async_abort(reason=error.notice.code, description_placeholders=details)
        loaded = entry.state is ConfigEntryState.LOADED
        readings = entry.runtime_data.drive.readings if loaded else {}
        # One that is set is shown even if the profile has changed since, so that it can be cleared.
        fields = [
            field
            for field in option_fields(profile, readings, await Wording.load(self.hass))
            if field.applies or field.name in entry.options
        ]
        errors, details = {}, {"drive": literal(entry.title), "model": literal(profile.name)}
        shown = {f.name: f.shown(entry.options[f.name]) for f in fields if f.name in entry.options}
        # A switch that is not sent stays as it is, where any other field has been cleared.
        schema = probatio.Schema(
            {
                probatio.Optional(
                    field.name,
                    default=True if shown.get(field.name) is True else probatio.UNDEFINED,
                ): field.selector
                for field in fields
            }
        )
        if user_input is not None:
            try:
                return self.async_create_entry(data=_options(user_input, fields, profile))
            except Invalid as error:
                name, *inner = map(str, error.path)
                errors[name], shown = "bad_value", user_input
                details["reason"] = ": ".join([*inner[:1], error.msg[:1].upper() + error.msg[1:]])
        return self.async_show_form(
            step_id="init",
            data_schema=self.add_suggested_values_to_schema(schema, shown),
            errors=errors,
            description_placeholders=details,
        )


def _options(
    answers: Mapping[str, Any], fields: Sequence[Field], profile: Profile
) -> dict[str, Any]:
    """Return what differs from the defaults, as the library has read it. Raises `Invalid`."""
    typed = {f.name: f.option(answers[f.name]) for f in fields if f.name in answers}
    options, defaults = DriveOptions.parse(typed, profile), DriveOptions()
    return {n: getattr(options, n) for n in typed if getattr(options, n) != getattr(defaults, n)}
