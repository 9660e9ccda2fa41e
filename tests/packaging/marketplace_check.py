"""Runs the Marketplace's own validators on a repository, in Home Assistant's environment."""

import json
import sys
from pathlib import Path

from homeassistant.components.marketplace.repositories import integration
from homeassistant.components.marketplace.utils import validate

root = Path(sys.argv[1])
# Each key by itself: the Marketplace only logs a bad value, and passes over an unknown key.
for key, value in json.loads((root / "hacs.json").read_text(encoding="utf-8")).items():
    validate.REPOSITORY_MANIFEST_VALUES[key](value)

(path,) = root.glob("custom_components/*/manifest.json")
manifest = json.loads(path.read_text(encoding="utf-8"))
for key, validator in validate.INTEGRATION_MANIFEST_VALUES.items():
    validator(manifest[key])
integration._check_loadable_manifest(path.parent, integration._validated_domain(path.parent.name))
print("valid")
