import pytest

from vfdsim import make_drive
from vfdsim.console import perform


@pytest.fixture
def drives():
    return [make_drive("inovance_md380", 1), make_drive("inovance_md320", 2)]


def test_commands_act_on_the_drive_they_name(drives):
    assert perform(drives, "set 1 P0-02 0") == "P0-02 = 0"
    perform(drives, "trip 1 11")
    perform(drives, "OFF 2")
    assert perform(drives, "status").splitlines() == [
        "1 inovance_md380: fault 11, 0.00 Hz, 0.00 A, setpoint 0.00 Hz",
        "2 inovance_md320: off",
    ]
    assert "stopped" in perform(drives, "on 2")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("help", "set ADDRESS NAME VALUE"),
        ("dance", "Type help"),
        ("trip 1", "trip ADDRESS CODE"),
        ("trip 1 x", "'x' is not a whole number"),
        ("trip 1 0", "from 1 to 65535"),
        ("off 9", "The addresses are: 1, 2"),
        ("set 1 P0-99 1", "no parameter P0-99"),
        ("set 1 P0-02 70000", "does not fit"),
        ("yield 1 101", "from 0 to 100"),
        ("help", "dry ADDRESS"),
        ("load 1 nan", "from 0 to 10"),
    ],
)
def test_bad_input_is_explained(drives, text, answer):
    assert answer in perform(drives, text)
