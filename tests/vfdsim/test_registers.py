import asyncio

import pytest

from tests.vfdsim.bench import Bench, Refused, request, virtual
from vfdsim import make_drive
from vfdsim.rtu import seal


@virtual
async def test_the_factory_dialect_matches_a_real_capture():
    bench = Bench()
    bench.drive.forced[0x7002] = 6017
    assert await bench.exchange(request(3, 0x7002, 1)) == bytes.fromhex("01 03 00 02 17 81 2B 9A")


@virtual
async def test_the_standard_dialect_has_a_one_byte_count():
    reply = await Bench(standard=True).exchange(request(3, 0xF002, 2))
    assert reply == seal(bytes.fromhex("01 03 04 00 02 00 09"))


@pytest.mark.parametrize(
    ("options", "frame", "reply"),
    [
        ({}, request(6, 0x2000, 9), "01 06 80 01 00 05 31 C9"),
        ({"standard": True}, request(3, 0x2000, 1), "01 83 02 C0 F1"),
        (
            {"standard": True, "old_firmware": True},
            request(6, 0x2000, 9),
            "01 06 80 01 00 05 31 C9",
        ),
    ],
)
@virtual
async def test_both_forms_of_refusal(options, frame, reply):
    assert await Bench(**options).exchange(frame) == bytes.fromhex(reply)


@virtual
async def test_a_damaged_request_is_refused_or_ignored_but_never_obeyed():
    damaged = request(6, 0x2000, 1)[:-1] + b"\0"
    factory, standard = Bench(), Bench(standard=True)
    assert await factory.exchange(damaged) == seal(bytes.fromhex("01 06 80 01 00 03"))
    assert await standard.exchange(damaged) == b""
    assert not factory.drive.run_command


@virtual
async def test_function_16_is_recorded_and_refused():
    bench = Bench(standard=True)
    reply = await bench.exchange(seal(bytes.fromhex("01 10 20 00 00 01 02 00 01")))
    assert reply == seal(bytes.fromhex("01 90 01"))
    assert (bench.drive.writes, bench.drive.run_command) == ([(0x2000, 1)], False)


@pytest.mark.parametrize(
    ("register", "count", "code"),
    [
        (0x1000, 13, 5),
        (0x1000, 0, 5),
        (0x1020, 2, 4),
        (0xF01C, 2, 4),
        (0x0002, 1, 4),
        (0xFF00, 1, 4),
        (0x2001, 1, 4),
        (0x3000, 2, 4),
        (0x8000, 2, 4),
    ],
)
@virtual
async def test_refused_reads(register, count, code):
    with pytest.raises(Refused, match=f"code {code}"):
        await Bench().read(register, count)


@virtual
async def test_a_clone_refuses_any_block_over_a_missing_register():
    bench = Bench()
    bench.drive.missing.add(0x1006)
    assert await bench.read(0x1003, 3) == [0, 0, 0]
    with pytest.raises(Refused, match="code 4"):
        await bench.read(0x1003, 4)


@virtual
async def test_monitors_of_a_running_pump():
    bench = Bench()
    bench.drive.inputs = 0b101
    bench.drive.analog_inputs = [2.5, -1.0]
    await bench.run_at(40)
    assert await bench.read(0x1000, 12) == [
        8000, 4000, 5312, 304, 618, 18, 576, 4000, 5, 0, 250, 0x10000 - 100,
    ]  # fmt: skip
    assert await bench.read(0x7000, 5) == [4000, 4000, 5312, 304, 618]


@virtual
async def test_scales_follow_the_size_and_the_parameters():
    small, large = Bench(), Bench(kilowatts=75)
    await small.run_at(50)
    await large.run_at(50)
    assert (await large.read(0x1004), await large.read(0xF103)) == (1293, 1437)
    for name, value in {"Pd-06": 1, "P0-22": 1, "P0-10": 500}.items():
        small.drive.set(name, value)
    assert (await small.read(0x1001), await small.read(0x1004)) == (500, 79)


@virtual
async def test_only_eeprom_writes_are_counted_and_outlast_a_power_cut():
    bench = Bench()
    await bench.write(0xF011, 77)
    await bench.write(0x0012, 88)
    await bench.exchange(request(7, 0xA005, 99))
    assert [bench.drive.get(name) for name in ("P0-17", "f0-18", "A0-05")] == [77, 88, 99]
    bench.drive.power_off()
    bench.drive.power_on()
    assert [bench.drive.get(name) for name in ("P0-17", "f0-18", "A0-05")] == [77, 20, 0]
    assert bench.drive.eeprom_writes == 1


@pytest.mark.parametrize(
    ("register", "value", "code"),
    [(0xF00A, 6000, 6), (0xF00C, 5001, 5), (0xF910, 0, 6), (0x1000, 10001, 5), (0x1001, 0, 4)],
)
@virtual
async def test_refused_writes_while_running(register, value, code):
    bench = Bench()
    await bench.run_at(30)
    with pytest.raises(Refused, match=f"code {code}"):
        await bench.write(register, value)
    assert (bench.drive.writes[-1], bench.drive.eeprom_writes) == ((register, value), 0)


@virtual
async def test_the_output_status_word_has_its_own_bit_order():
    bench = Bench()
    await bench.write(0x2001, 0b00101)
    assert [name for name, on in bench.drive.outputs.items() if on] == ["relay1", "do1"]
    assert await bench.read(0x1009) == 0b01010


@virtual
async def test_outputs_with_another_function_ignore_the_bus():
    bench = Bench(ready=False)
    await bench.write(0x2001, 0b11111)
    await bench.write(0x2002, 0x7FFF)
    assert (await bench.read(0x1009), bench.drive.analog_outputs["ao1"]) == (0, 0)
    bench.drive.trip(11)
    assert bench.drive.outputs["relay1"]


@virtual
async def test_the_password_opens_initialisation_for_30_seconds():
    bench = Bench()
    bench.drive.set("PP-00", 1234)
    with pytest.raises(Refused, match="code 1"):
        await bench.write(0x1F00, 1)
    assert await bench.write(0x1F00, 1234) == 0x8888
    await bench.write(0x1F01, 4)
    await asyncio.sleep(30)
    with pytest.raises(Refused, match="code 7"):
        await bench.write(0x1F01, 1)
    await bench.write(0x1F00, 1234)
    await bench.write(0x1F01, 1)
    assert bench.drive.get("P0-02") == 0
    await bench.write(0x1F01, 501)
    assert bench.drive.get("P0-02") == 2


@virtual
async def test_the_md320_has_its_own_map():
    bench = Bench("inovance_md320")
    await bench.write(0x6000, 0b1000)
    await bench.write(0x9000, 0x7FFF)
    assert bench.drive.outputs["relay2"]
    assert bench.drive.analog_outputs == {"ao1": 0, "ao2": 100, "fmp": 0}
    for register in (0x1020, 0xFD06, 0x7002):
        with pytest.raises(Refused, match="code 4"):
            await bench.read(register)
    with pytest.raises(Refused, match="code 6"):
        await bench.write(0xF101, 55)
    assert await bench.read(0x8000, 2) == [0, 6]


@virtual
async def test_the_md320_locks_its_parameters():
    bench = Bench("inovance_md320")
    bench.drive.set("FP-00", 7)
    assert await bench.write(0x4000, 7) == 0x8888
    await bench.write(0xF011, 50)
    await bench.write(0x5000, 1)
    with pytest.raises(Refused, match="code 7"):
        await bench.write(0xF011, 60)


@virtual
async def test_the_older_firmware():
    bench = Bench(old_firmware=True)
    await bench.write(0x2000, 8)
    assert bench.drive.run_command
    bench.drive.trip(11)
    assert (await bench.read(0x8000), await bench.read(0x703E)) == (11, 0)
    await bench.exchange(request(6, 0xF011, 30), wait=0.03)
    with pytest.raises(Refused, match="code 8"):
        await bench.write(0xF012, 30)


def test_mistakes_in_a_set_up_are_named():
    with pytest.raises(ValueError, match="inovance_md380"):
        make_drive("md999")
    with pytest.raises(ValueError, match="no parameter PD-06"):
        make_drive("inovance_md320").get("Pd-06")
