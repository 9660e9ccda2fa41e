import asyncio

import pytest

from tests.vfdsim.bench import Bench, request, virtual


@virtual
async def test_ramps_follow_their_parameters():
    drive = Bench(ready=False).drive
    drive.set("P0-18", 100)
    drive.keypad_start()
    await asyncio.sleep(5)
    assert drive.frequency == pytest.approx(12.5)
    await asyncio.sleep(100)
    assert (drive.frequency, drive.current) == (50, pytest.approx(7.92))
    drive.keypad_stop()
    await asyncio.sleep(5)
    assert drive.frequency == pytest.approx(25)


@virtual
async def test_a_negative_setpoint_reverses_through_zero():
    bench = Bench()
    await bench.run_at(25)
    await bench.write(0x1000, -4000)
    assert await bench.read(0x3000) == 1
    await asyncio.sleep(2)
    assert (bench.drive.frequency, await bench.read(0x3000)) == (-20, 2)


@pytest.mark.parametrize(("command", "state"), [(5, 3), (6, 1)])
@virtual
async def test_a_coast_reads_stopped_at_once_and_a_ramp_only_at_its_end(command, state):
    bench = Bench()
    await bench.run_at(40)
    await bench.write(0x2000, command)
    assert (await bench.read(0x3000), bench.drive.run_command) == (state, False)
    await asyncio.sleep(2)
    assert await bench.read(0x3000) == 3


@virtual
async def test_a_jog_stands_until_a_stop():
    bench = Bench()
    await bench.write(0x2000, 4)
    await asyncio.sleep(60)
    assert (bench.drive.frequency, bench.drive.jogging) == (-2, True)
    await bench.write(0x2000, 6)
    assert (bench.drive.frequency, bench.drive.jogging) == (0, False)


@virtual
async def test_a_factory_drive_acknowledges_and_ignores():
    bench = Bench(ready=False)
    await bench.run_at(40)
    assert (bench.drive.run_command, bench.drive.setpoint) == (False, 50)


@virtual
async def test_a_drive_can_ignore_stops():
    bench = Bench()
    bench.drive.ignore_stops = True
    await bench.run_at(40)
    await bench.write(0x2000, 5)
    assert bench.drive.frequency == 40


@pytest.mark.parametrize(("asked", "reached"), [(10, 20), (50, 45)])
@virtual
async def test_the_frequency_keeps_within_its_limits(asked, reached):
    bench = Bench()
    bench.drive.set("P0-14", 2000)
    bench.drive.set("P0-12", 4500)
    await bench.run_at(asked)
    assert bench.drive.frequency == reached


@virtual
async def test_sleep_reads_stopped_and_wakes():
    bench = Bench()
    for name, value in {"P8-49": 3000, "P8-50": 50, "P8-51": 2500, "P8-52": 100}.items():
        bench.drive.set(name, value)
    await bench.run_at(20)
    assert not bench.drive.sleeping
    await asyncio.sleep(10)
    assert (await bench.read(0x3000), bench.drive.run_command) == (3, True)
    await bench.write(0x1000, 8000)
    await asyncio.sleep(4.8)
    assert bench.drive.sleeping
    await asyncio.sleep(2)
    assert bench.drive.frequency == 40


@virtual
async def test_the_pid_takes_its_target_from_the_bus():
    bench = Bench()
    bench.drive.set("P0-03", 8)
    bench.drive.set("PA-00", 5)
    await bench.write(0x1000, 6400)
    await bench.write(0x2000, 1)
    await asyncio.sleep(5)
    assert (bench.drive.frequency, await bench.read(0x1010, 2)) == (pytest.approx(40), [640, 640])


@virtual
async def test_a_trip_stops_the_motor_until_a_reset_and_is_remembered():
    bench = Bench()
    await bench.run_at(40)
    bench.drive.trip(2)
    bench.drive.trip(11)
    await bench.write(0x2000, 1)
    assert (bench.drive.frequency, await bench.read(0x8000)) == (0, 11)
    await bench.write(0x2000, 7)
    assert (bench.drive.fault, bench.drive.run_command) == (0, False)
    assert await bench.read(0xF90E, 3) == [0, 2, 11]


@virtual
async def test_silence_trips_the_drive_at_its_time_even_if_nobody_looks():
    bench = Bench()
    await bench.run_at(50)
    bench.drive.set("Pd-04", 100)
    for _ in range(3):
        await asyncio.sleep(9)
        assert await bench.read(0x8000) == 0
    before = bench.drive.energy
    await asyncio.sleep(3600)
    assert bench.drive.fault == 16
    assert bench.drive.energy - before == pytest.approx(3.6 * 10 / 3600, rel=0.02)


@virtual
async def test_a_dry_pump_draws_the_no_load_current_and_trips():
    bench = Bench()
    for name, value in {"P9-63": 1, "P9-64": 500, "P9-65": 30}.items():
        bench.drive.set(name, value)
    await bench.run_at(50)
    bench.drive.load = 0
    await asyncio.sleep(2.9)
    assert bench.drive.current == pytest.approx(3.08)
    await asyncio.sleep(0.2)
    assert bench.drive.fault == 30


@virtual
async def test_the_energy_counter_wraps():
    bench = Bench()
    bench.drive.energy = 65535
    await bench.run_at(50)
    await asyncio.sleep(3600)
    assert (await bench.read(0xF70E), await bench.read(0xF709)) == (2, 1)


@virtual
async def test_a_power_cut_silences_the_drive_and_clears_its_ram():
    bench = Bench()
    await bench.run_at(40)
    await bench.write(0x2001, 4)
    bench.drive.power_off()
    assert await bench.exchange(request(3, 0x3000, 1)) == b""
    bench.drive.power_on()
    assert await bench.read(0x1000, 2) == [0, 0]
    assert not bench.drive.run_command
    assert not bench.drive.outputs["relay1"]
