import pytest

from vfdbus import load_profiles
from vfdbus.errors import ConfigError

CLONE = "id: clone\nname: Clone\nextends: inovance_md380\n"


def load(tmp_path, *texts):
    paths = [tmp_path / f"{number}.yaml" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return load_profiles(*paths)


def test_a_clone_changes_adds_and_removes(tmp_path):
    changes = "readings:\n  Current: {scale: 0.1}\n  torque:\n  di11: {register: 0x1008, bit: 10}\n"
    second = "id: second\nextends: Clone\ncommands:\n  stop: [{register: 0x2100, value: 9}]\n"
    profiles = load(tmp_path, second, CLONE + changes)
    clone, base = profiles["second"], profiles["inovance_md380"]
    assert (clone.readings["current"].register, clone.readings["current"].scale.step) == (
        0x1004,
        0.1,
    )
    assert set(clone.readings) ^ set(base.readings) == {"torque", "di11"}
    assert [(step.register, step.value) for step in clone.commands["stop"]] == [(0x2100, 9)]
    assert base.readings["current"].scale.step == 0.01


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            CLONE + "readings:\n  current:\n    registr: 5",
            "line 6: registr: .* Did you mean 'register'",
        ),
        (CLONE + "readings:\n  current:\n    register: 70000", "line 6: register: 70000 is not"),
        (
            CLONE + "readings:\n  current:\n    register: 0100",
            "line 6: register: '0100' is ambiguous",
        ),
        (CLONE + "readings:\n  flow: {register: 5}", "line 5: flow: describe this key"),
        (CLONE + "readings:\n  frequency:", "line 4: readings: a profile needs the reading"),
        (CLONE + "commands:\n  needs: {Q0-02: 2}", "line 5: Q0-02: .* is not a parameter"),
        (CLONE + "commands:\n  forward: [{register: 0x2000, value: 6}]", "line 5: .* as a stop"),
        (CLONE + "identity: []", "line 4: identity: the list needs at least 1"),
        (CLONE + "version: 2", "line 4: version: this release reads up to version 1"),
        ("id: clone\nextends: inovance_md38", "line 2: extends: .* Did you mean 'inovance_md380'"),
        ("id: clone\nextends: clone", "line 2: extends: this leads in a circle"),
        ("id: inovance_md380", "line 1: id: a built-in profile has this id"),
        ("extends: inovance_md380", "id: a profile needs an id"),
    ],
    ids=lambda value: value[-30:],
)
def test_errors_name_file_line_and_key(tmp_path, text, message):
    with pytest.raises(ConfigError, match=rf"0\.yaml.*{message}"):
        load(tmp_path, text)
