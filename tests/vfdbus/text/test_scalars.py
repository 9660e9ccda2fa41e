import pytest

from vfdbus.text import scalars


@pytest.mark.parametrize(
    "text", ["42.5", "42,5", " 42.5 Hz\r\n", "42,50hz", "+42.5", "\uff14\uff12.\uff15", 42.5]
)
def test_numbers(text):
    assert scalars.number(text, "Hz") == 42.5


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "inf",
        "1e999",
        "4 2",
        "1,500",
        "1.2.3",
        "42 %",
        "4_2",
        "4²",
        "9" * 500,
        10**400,
        None,
    ],
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match=r"number|ambiguous"):
        scalars.number(text, "Hz")


@pytest.mark.parametrize(("text", "value"), [("010", 10), ("0x1F", 31), ("9600.0", 9600), (7.0, 7)])
def test_whole_numbers(text, value):
    assert scalars.integer(text) == value


@pytest.mark.parametrize("text", ["9.600", "9,600", "9 600", "1.5", True])
def test_what_is_no_whole_number(text):
    with pytest.raises(ValueError, match=r"number|ambiguous"):
        scalars.integer(text)


def test_switches():
    assert all(scalars.switch(text) is True for text in ("on", "ON\n", "True", "1", 1, True))
    assert all(scalars.switch(text) is False for text in (" off", "FALSE", "no", "0", 0, False))
    with pytest.raises(ValueError, match="not on or off"):
        scalars.switch("o n")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [(90, 90), ("1,5", 1.5), ("10 min", 600), ("1h30m", 5400), ("1:30:00", 5400), ("500 ms", 0.5)],
)
def test_durations(text, seconds):
    assert scalars.duration(text) == seconds


@pytest.mark.parametrize("text", ["1:30", "10 mins or so", "min", "1 h 30", "-5 min", "1 month"])
def test_what_is_no_duration(text):
    with pytest.raises(ValueError, match=r"duration|ambiguous"):
        scalars.duration(text)


def test_a_misspelt_choice_gets_a_suggestion():
    assert scalars.choice("8n2", ["8N1", "8N2"]) == "8N2"
    with pytest.raises(ValueError, match="Did you mean 'reverse'"):
        scalars.choice("revers", ["forward", "reverse"])


def test_a_value_in_a_message_cannot_drive_a_terminal():
    assert scalars.shown("a\x1b[2J\nb") == r"'a\x1b[2J\nb'"
