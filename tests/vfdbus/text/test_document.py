import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vfdbus.errors import ConfigError
from vfdbus.text import schema
from vfdbus.text.document import parse_document, read_document

TEXT = "# Größe, in °C\nname: Süd\nlines:\n  - format: 8E1\n    address: 010\n"
DATA = {"name": "Süd", "lines": [{"format": "8E1", "address": "010"}]}


def parse(text):
    return parse_document(text.encode() if isinstance(text, str) else text, "pump.yaml")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\n"])
def test_however_it_was_saved(encoding, line_end):
    assert parse(TEXT.replace("\n", line_end).encode(encoding)).data == DATA


def test_text_pasted_from_a_web_page():
    pasted = TEXT.replace("  ", "\u00a0\u00a0").replace("Süd", "\u201cSüd\u201d")
    assert parse(f"```yaml\n{pasted}```\n").data == DATA


@pytest.mark.parametrize(("name", "encoding"), [("水泵", "gbk"), ("насос", "cp1251")])
def test_a_code_page_that_cannot_be_told_is_asked_for(name, encoding):
    assert parse(f"# {name}\nname: pump".encode(encoding)).data == {"name": "pump"}
    with pytest.raises(ConfigError, match="line 2: the file is not UTF-8"):
        parse(f"\nname: {name}".encode(encoding))
    assert parse(f"# coding: {encoding}\nname: {name}".encode(encoding)).data == {"name": name}


@pytest.mark.parametrize(
    "data",
    [
        "name: 河A".encode("gbk"),
        "name: pump_A清".encode("gbk"),
        'password: "a #水泵"'.encode("gbk"),
        "name: Forêt".encode() + "\n# Größe".encode("cp1252"),
        "name: Süd".encode("cp850"),
    ],
)
def test_what_only_looks_western_is_not_guessed(data):
    with pytest.raises(ConfigError, match="line 1: the file is not UTF-8"):
        parse(data)


def test_a_guessed_code_page_is_told_once_and_quotes_nothing(caplog):
    text = 'name: Größe # m³\n# Süd\npassword: "hunter #tü"'
    assert parse(text.encode("cp1252")).data == {"name": "Größe", "password": "hunter #tü"}
    (warning,) = caplog.messages
    assert "line 1, 3 are read as Western European" in warning
    assert "hunter" not in warning


def test_yaml_converts_nothing():
    values = ["no", "1:30", "007", "1e3", "2026-01-01", "0x10", ".5"]
    assert parse("\n".join(f"- {value}" for value in values)).data == values


def test_anchors_and_merges():
    data = parse("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}").data
    assert data["b"] == {"x": "1", "y": "3"}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: duplicate key 'a': see line 1"),
        ("a:\n\tb: 1", "line 2: a tab"),
        ("a: 1\nb\uff1a2", "line 2: the colon is a full-width one"),
        ("a: 1\nb: 'hunter2\nc: 3", "line 2: "),
        ("a: 1\nb: *hunter2", "line 2: a value that starts with '\\*'"),
        ("a: 1\nb: &hunter2", "line 2: a value that starts with '&'"),
        ("a: 1\nb: !hunter2", "line 2: a value that starts with '!'"),
        ("a: 1\nb: @hunter2", "line 2: "),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ("a: \x01", "line 1: there is a control character"),
        ("# nothing", "the file is empty"),
        ("[" * 100_000, "nested deeper than the limit"),
        ("#" * 2_000_000, "larger than the limit"),
        ("\n" * 1_000_000, "longer than the limit"),
        (BOMB, "more than the limit of 50000 values"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_name_file_line_and_cause_but_no_value(text, message):
    with pytest.raises(ConfigError, match=f"^pump.yaml.*{message}") as raised:
        parse(text)
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "drives:\n- address: 1\n- adress: 2",
            "line 3: adress: unknown key. Did you mean 'address'",
        ),
        ("drives:\n- address: 1\n- address: 300", "line 3: address: 300 is not from 1 to 247"),
        ("drives:\n- address: 1\n- address:", "line 3: address: this key is required"),
        ("drives:\n  address: 1", "line 1: drives: expected a list"),
    ],
)
def test_schema_errors_name_the_line(text, message):
    drives = schema.items(schema.section({"address": schema.integer(1, 247)}))
    with pytest.raises(ConfigError, match=message):
        parse(text).validate(schema.section({"drives": drives}))


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(ConfigError, match=r"none\.yaml: cannot be read \(No such file"):
        read_document(tmp_path / "none.yaml")


@given(st.binary(max_size=60) | st.text("ab:-[]{}&*!<|>'\"#,?% \t\n\\u\xe9", max_size=30))
def test_any_bytes_give_plain_data_or_our_own_error(data):
    with contextlib.suppress(ConfigError):
        assert isinstance(parse(data).data, str | list | dict)
