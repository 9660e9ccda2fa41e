import asyncio

import pytest

from tests.vfdsim.bench import Bench, request, virtual
from vfdsim import SimLine, make_drive

SUNFAR = "sunfar_c320"


def frame(text):
    body = text.replace(" ", "").encode()
    return b"*" + body + b"%04X\r" % sum(body)


async def ask(bench, text):
    """Takes the class and what follows; gives the response, status, item and value."""
    reply = await bench.exchange(frame(f"01{text}"))
    body = reply[1:-5].decode()
    assert (reply, body[:2]) == (frame(body), "01")
    return " ".join(filter(None, (body[2], body[3:5], body[5:8], body[8:])))


# Section, request, reply. The frames of 4.5 have the other spellings.
EXAMPLES = [
    ("4.1", "2A303030303130303030313831 0D", "2A30303030313034303030323230323439 0D"),
    ("4.1", "5A000000000100000000000001 0D", "5A00000000010004000000002200000027 0D"),
    ("4.2", "2A303031303130303030313832 0D", "2A30303030313030303033453730323630 0D"),
    ("4.2", "5A000001000100000000000002 0D", "5A0000000001000000000003E7000000EB 0D"),
    ("4.3", "2A303032303130303130313834 0D", "2A30303030313030313030303230323434 0D"),
    ("4.3", "5A000002000100000100000004 0D", "5A00000000010000010000000200000004 0D"),
    ("4.4", "2A30303330313430303030303130323439 0D", "2A30303030313430303030303130323436 0D"),
    ("4.4", "5A00000300010400000000000100000009 0D", "5A00000000010400000000000100000006 0D"),
    ("4.5", "2A303035303131303A3030313030323532 0D", "2A303030303131303A303031303032343D 0D"),
    ("4.5", "5A000005000101000A0000010000000102 0D", "5A000000000101000A000001000000000D 0D"),
    ("4.6", "2A30303431313033453730314435 0D", "2A30303030313030303033453730323630 0D"),
    ("4.6", "5A000004010100030E070000001E 0D", "5A0000000001000000000003E7000000EB 0D"),
]


@pytest.mark.parametrize(("section", "sent", "reply"), EXAMPLES, ids=lambda text: text[:3])
@virtual
async def test_the_examples_of_the_manual(section, sent, reply):
    b = Bench(SUNFAR, address=0, kilowatts=2.2)
    await b.exchange(frame("00 4 11 03E7"), wait=1)
    if section == "4.5":
        b.drive.spelling, b.drive.binary_digits = "colons", True
    assert await b.exchange(bytes.fromhex(sent)) == bytes.fromhex(reply)
    assert (b.drive.get("F1.10") == 0x10) == (section == "4.5")


@pytest.mark.parametrize(("section", "sent", "reply"), EXAMPLES[:8], ids=lambda text: text[:3])
@virtual
async def test_the_read_and_write_examples_start_the_motor(section, sent, reply):
    b = Bench(SUNFAR, address=0)
    await b.exchange(bytes.fromhex(sent))
    assert b.drive.run_command
    assert (b.drive.operations[0][1], b.drive.writes[0][0]) == (1, 0x4001)


@virtual
async def test_every_status_that_the_motor_causes():
    b = Bench(SUNFAR)
    for operation, at_once, later in [
        ("00", "03", "03"),
        ("11", "11", "01"),
        ("02", "14", "02"),
        ("03", "15", "03"),
        ("12", "12", "02"),
        ("06", "02", "02"),
        ("21", "21", "21"),
        ("04", "04", "04"),
        ("06", "14", "03"),
        ("15", "05", "05"),
    ]:
        assert (await ask(b, f"4 {operation} 0FA0"))[:4] == f"0 {at_once}"
        await asyncio.sleep(5)
        assert (await ask(b, "1 00 000"))[:4] == f"0 {later}"
    b.drive.trip(13)
    assert await ask(b, "2 01 001") == "0 20 00D 0002"
    assert await ask(b, "1 20 000") == "0 03 000 0000"
    b.drive.forced_status = 0x16
    assert await ask(b, "1 00 000") == "0 16 000 0000"


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        ("3 00 001 000A", "1 03 001 0000"),
        ("4 11 1389", "1 03 000 0000"),
        ("3 01 002 0001", "2 01 002 0000"),
        ("2 00 105", "4 03 105 0000"),
        ("2 00 012", "0 03 012 0012"),
        ("2 00 013", "6 00"),
        ("1 00 026", "6 00"),
        ("1 00 00G", "7 00"),
        ("1 00 00:", "7 00"),
        ("6 00 000", "8 00"),
        ("1 30 000", "8 00"),
        ("4 01 000", "8 00"),
    ],
)
@virtual
async def test_response_codes(text, reply):
    b = Bench(SUNFAR)
    b.drive.hidden.add(0x2105)
    assert await ask(b, text) == reply


@virtual
async def test_a_drive_that_spells_with_colons_refuses_letters_and_does_not_start():
    b = Bench(SUNFAR)
    b.drive.spelling = "colons"
    assert (await b.exchange(frame("01 4 11 03E7")))[:6] == b"*01700"
    assert not b.drive.run_command


@virtual
async def test_ram_eeprom_and_the_password():
    b = Bench(SUNFAR)
    before = b.drive.get("FC.1")
    await ask(b, "3 00 A01 1234")
    await ask(b, "5 00 F01 4321")
    b.drive.locked = True
    assert await ask(b, "5 00 F01 0001") == "3 03 F01 0000"
    assert (b.drive.get("FC.1"), b.drive.eeprom_writes) == (0x1234, 1)
    b.drive.power_off()
    assert await b.exchange(frame("01 1 00 000")) == b""
    b.drive.power_on()
    assert (b.drive.get("FC.1"), b.drive.get("FP.1")) == (before, 0x4321)


@virtual
async def test_sources_monitors_and_the_time_out():
    b = Bench(SUNFAR, ready=False)
    assert await ask(b, "0 01 300") == "0 03 300 0000"
    b.drive.bus_control = True
    for name, value in {"F0.1": 2, "F6.12": 3, "F9.4": 200}.items():
        b.drive.set(name, value)
    assert await ask(b, "0 00 300") == "0 03 311 0000"
    await ask(b, "4 11 1388")
    await asyncio.sleep(19)
    assert await ask(b, "4 00 0000") == f"0 01 003 {2900:04X}"
    await asyncio.sleep(25)
    assert b.drive.frequency == pytest.approx(25, abs=1)


@virtual
async def test_a_broadcast_is_obeyed_in_silence_and_modbus_neighbours_keep_out():
    drives = [make_drive(SUNFAR, 0), make_drive(SUNFAR, 1), make_drive("energy_meter", 0x2A)]
    b = Bench(line=SimLine(drives, 9600, "8E1"))
    assert len(await b.exchange(request(3, 0, 1, address=0x2A))) == 7
    assert await b.exchange(frame("1F 4 11 03E7").replace(b"E7", b"E8")) == b""
    assert [drive.writes for drive in drives] == [[], [], []]
    assert await b.exchange(frame("1F 4 11 03E7"), wait=1) == b""
    assert [drive.frequency for drive in drives[:2]] == [9.99, 9.99]


@pytest.mark.parametrize(("characters", "heard"), [(4.5, False), (5, True)])
@virtual
async def test_a_frame_needs_five_characters_of_silence(characters, heard):
    b = Bench(line=SimLine([make_drive(SUNFAR)], 9600, "8E1"))
    await b.exchange(frame("02 1 00 000"), wait=(14 + characters) * 11 / 9600)
    assert bool(await b.exchange(frame("01 1 00 000"))) == heard
