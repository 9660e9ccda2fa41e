"""What the Marketplace and HACS need of the repository."""

import json
import subprocess
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MANIFEST = "custom_components/vfdlink/manifest.json"


def validated(root):
    check = Path(__file__).with_name("marketplace_check.py")
    command = [ROOT / "scripts/env", "hass", "python", check, root]
    return subprocess.run(command, capture_output=True, text=True)


def test_home_assistants_own_validators_pass():
    done = validated(ROOT)
    assert done.stdout.endswith("valid\n"), done.stderr


def test_those_validators_can_fail(tmp_path):
    (tmp_path / MANIFEST).parent.mkdir(parents=True)
    manifest = json.loads((ROOT / MANIFEST).read_text()) | {"version": "the first"}
    (tmp_path / MANIFEST).write_text(json.dumps(manifest))
    (tmp_path / "hacs.json").write_text((ROOT / "hacs.json").read_text())
    assert "MarketplaceError" in validated(tmp_path).stderr


def test_the_manifest_agrees_with_the_package():
    manifest = json.loads((ROOT / MANIFEST).read_text())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert manifest["version"] == project["version"]
    assert set(manifest["requirements"]) <= set(project["dependencies"])
    assert list(manifest) == ["domain", "name", *sorted(manifest.keys() - {"domain", "name"})]
