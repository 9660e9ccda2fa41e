"""A backup's text, as editors and accidents leave it, and the profile keys behind it."""

import re

import pytest

from tests.vfdbus.bench import bench, virtual
from vfdbus import Drive, load_profiles
from vfdbus.errors import ConfigError
from vfdbus.parameters import Backup, Keypad

TEXT = """\
version: 1
model: inovance_md380
parameters:
  P0-10: 5000  # 50.00 Hz
  f0-17: 020
complete: true
"""
CLONE = "id: clone\nextends: inovance_md380\nparameters:\n"


def parse(data):
    return Backup.parse(data, "pump.yaml", load_profiles())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_any_editor_may_have_saved_it(encoding):
    backup = parse(TEXT.replace("\n", "\r\n").encode(encoding))
    assert backup.words == {0xF00A: 5000, 0xF011: 20}
    assert parse(backup.text().encode()) == backup


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2\nnew: 1", "line 1: version: this release reads up to version 1"),
        ("md380", "md38", "line 2: model: .*Did you mean"),
        ("5000", "50.00", "line 4: P0-10: .* 50.00 Hz is 5000"),
        ("5000", "65536", "line 4: P0-10: 65536 is not from 0 to 65535"),
        ("5000", "", "line 4: P0-10: the value is missing"),
        ("f0-17", "F0-10", "line 5: F0-10: this is given twice"),
        ("f0-17", "X0-17", "line 5: X0-17: .* not a parameter"),
        ("020", "1" * 2**20, "larger than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_name_the_file_line_and_key(old, new, message):
    with pytest.raises(ConfigError, match=f"^pump.yaml.*{message}"):
        parse(TEXT.replace(old, new, 1).encode())


def test_a_file_that_is_cut_short_anywhere_is_refused():
    for length in range(len(TEXT) - 1):
        with pytest.raises(ConfigError):
            parse(TEXT[:length].encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("  measured: [P9-44..P9-14]", "line 4: measured: a range goes upwards"),
        ("  first: [Q0-01]", "line 4: first: 'Q0-01' is not a parameter here"),
        ("  known:\n    P0-17: {scale: rampe}", "line 5: scale: .*Did you mean 'ramp'?"),
    ],
)
def test_mistakes_in_a_profiles_parameters(tmp_path, text, message):
    (file := tmp_path / "clone.yaml").write_text(CLONE + text)
    with pytest.raises(ConfigError, match=re.compile(message)):
        load_profiles(file)


@virtual
async def test_a_profiles_passwords_are_not_read_and_its_commands_not_written(tmp_path):
    text = "  passwords: [P0-15]\n  groups:\n    C0: {register: 0x2000}"
    (file := tmp_path / "clone.yaml").write_text(CLONE + text)
    async with bench(interval=600) as b:
        b.wire.log.clear()
        keypad = Keypad(Drive(b.line, load_profiles(file)["clone"], 1))
        backup = await keypad.backup()
        assert {0xF00E, 0xF00F, 0xF010} & backup.words.keys() == {0xF00E, 0xF010}
        reads = [f.data for f in b.wire.log if f.sender == "master" and f.data[2] == 0xF0]
        assert reads
        assert not any(data[3] <= 15 < data[3] + data[5] for data in reads)
        with pytest.raises(ConfigError, match="shares its register with a command"):
            await keypad.set({"C0-00": 1}, persist=True)
