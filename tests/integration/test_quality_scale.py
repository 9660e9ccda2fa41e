"""The self-assessment leaves out no rule, and gives a reason for each that is not met."""

from pathlib import Path

import homeassistant.components
import yaml

import custom_components.vfdlink


def rules(folder):
    return yaml.safe_load((folder / "quality_scale.yaml").read_text(encoding="utf-8"))["rules"]


def test_it_has_the_rules_of_a_platinum_integration_in_core():
    ours = rules(Path(custom_components.vfdlink.__file__).parent)
    assert ours.keys() == rules(Path(homeassistant.components.__file__).parent / "sofar").keys()
    assert all(verdict == "done" or verdict["comment"] for verdict in ours.values())
