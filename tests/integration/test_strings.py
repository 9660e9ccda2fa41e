"""The texts, icons and manifest agree with the library. `scripts/strings.py` mends the texts."""

import json
import tomllib

from homeassistant.helpers import entity_registry as er

from custom_components.vfdlink.errors import _ASKED_WRONGLY
from scripts.strings import FOLDER, updated
from vfdbus.notices import ENGLISH


def read(name):
    return json.loads((FOLDER / name).read_text(encoding="utf-8"))


def test_names_states_and_errors_are_those_of_the_library():
    strings = read("strings.json")
    assert strings == updated(strings) == read("translations/en.json")
    assert {code: strings["exceptions"][code]["message"] for code in ENGLISH} == ENGLISH
    assert ENGLISH.keys() >= _ASKED_WRONGLY


def test_every_icon_belongs_to_an_entity():
    entities = read("strings.json")["entity"]
    for platform, icons in read("icons.json")["entity"].items():
        for key, icon in icons.items():
            states = entities[platform][key].get("state", ("on", "off"))
            assert set(icon.get("state", ())) <= set(states)


def test_the_manifest_agrees_with_the_package():
    manifest = read("manifest.json")
    project = tomllib.loads((FOLDER.parents[1] / "pyproject.toml").read_text())["project"]
    assert manifest["version"] == project["version"]
    assert set(manifest["requirements"]) <= set(project["dependencies"])
    assert not any("==" in requirement for requirement in manifest["requirements"])


async def test_a_key_without_a_translation_is_named_by_its_label(site, monkeypatch):
    monkeypatch.setattr("homeassistant.helpers.entity.Entity._name_translation_key", "missing")
    await site.add()
    assert er.async_get(site.hass).async_get("button.well_pump_reset_fault")


def test_the_first_form_warns_of_huanyang_drives():
    assert "Huanyang HY" in read("strings.json")["config"]["step"]["user"]["description"]
