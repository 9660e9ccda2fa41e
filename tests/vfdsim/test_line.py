import asyncio
import time

import pytest

from tests.vfdsim.bench import Bench, request, virtual
from vfdsim import SimLine, make_drive
from vfdsim.rtu import is_intact, seal

CHARACTER = 11 / 9600
ASK = request(3, 0x3000, 1)
STOPPED = seal(bytes.fromhex("01 03 00 02 00 03"))
START = request(6, 0x2000, 1)


@virtual
async def test_the_virtual_clock_jumps_but_not_past_a_thread():
    await asyncio.sleep(86400)
    async with asyncio.timeout(0.001):
        await asyncio.to_thread(time.sleep, 0.02)
    assert asyncio.get_running_loop().time() == 86400


@pytest.mark.parametrize(("model", "delay"), [("inovance_md380", 0.002), ("inovance_md320", 0.01)])
@virtual
async def test_an_exchange_takes_its_wire_time(model, delay):
    bench = Bench(model)
    await bench.exchange(ASK)
    asked, answered = bench.line.log
    assert (asked.start, asked.end) == (0, pytest.approx(8 * CHARACTER))
    assert answered.start == pytest.approx(11.5 * CHARACTER + delay)
    assert bench.arrivals == [(pytest.approx(19.5 * CHARACTER + delay), STOPPED)]


@pytest.mark.parametrize(("gap", "legal"), [(3.4, False), (3.5, True)])
@virtual
async def test_a_short_gap_is_flagged(gap, legal):
    bench = Bench()
    await bench.exchange(ASK, wait=(19.5 + gap) * CHARACTER + 0.002)
    await bench.exchange(ASK)
    assert [frame.gap_ok for frame in bench.line.log] == [True, True, legal, True]


@virtual
async def test_talking_over_a_reply_garbles_both():
    bench = Bench()
    await bench.exchange(ASK, wait=0.018)
    assert not is_intact(await bench.exchange(START))
    assert bench.drive.writes == []


@virtual
async def test_a_request_written_byte_by_byte_is_one_frame():
    bench = Bench()
    for byte in ASK[:-1]:
        await bench.exchange(bytes([byte]), wait=CHARACTER)
    assert await bench.exchange(ASK[-1:]) == STOPPED


@virtual
async def test_one_drive_answers_and_all_obey_a_broadcast():
    line = SimLine([make_drive("inovance_md380", address) for address in (1, 2)])
    bench = Bench(line=line)
    assert await bench.exchange(ASK) == STOPPED
    assert await bench.exchange(request(6, 0x2000, 1, address=0)) == b""
    assert [drive.run_command for drive in line.drives] == [True, True]


@virtual
async def test_two_drives_at_one_address_collide():
    line = SimLine([make_drive("inovance_md380"), make_drive("inovance_md380")])
    assert STOPPED not in await Bench(line=line).exchange(ASK)


@pytest.mark.parametrize("settings", [(19200, "8N2"), (9600, "8E1")])
@pytest.mark.parametrize(("adopt", "reply"), [(True, STOPPED), (False, b"")])
@virtual
async def test_a_drive_hears_only_its_own_settings(settings, adopt, reply):
    line = SimLine([make_drive("inovance_md380")], *settings, adopt=adopt)
    assert await Bench(line=line).exchange(ASK) == reply


def test_a_drive_cannot_adopt_a_rate_that_it_lacks():
    with pytest.raises(ValueError, match="38400 baud"):
        SimLine([make_drive("inovance_md320")], baudrate=115200)


@virtual
async def test_an_echo_needs_no_drive():
    bench = Bench(line=SimLine([]))
    bench.line.faults.echo = True
    assert await bench.exchange(START) == START


@virtual
async def test_noise_and_splits_keep_the_reply_and_repeat_from_a_seed():
    runs = []
    for _ in range(2):
        bench = Bench()
        bench.line.faults.noise = bench.line.faults.split = 1
        runs.append([await bench.exchange(ASK) for _ in range(20)])
    assert runs[0] == runs[1]
    assert all(STOPPED in heard and heard != STOPPED for heard in runs[0])
    assert bench.arrivals[1][0] - bench.arrivals[0][0] == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("fault", "obeyed"), [("corrupt", True), ("drop_replies", True), ("drop_requests", False)]
)
@virtual
async def test_lost_frames(fault, obeyed):
    bench = Bench()
    bench.line.on_request = lambda frame: setattr(bench.line.faults, fault, frame == START)
    assert not is_intact(await bench.exchange(START))
    assert bench.drive.run_command == obeyed
    assert is_intact(await bench.exchange(ASK))


@virtual
async def test_delays_add_up():
    bench = Bench()
    faults = bench.line.faults
    faults.latency, faults.late, faults.late_by = 0.05, 1, 0.7
    await bench.exchange(ASK, wait=1)
    assert bench.arrivals == [(pytest.approx(19.5 * CHARACTER + 0.802), STOPPED)]


@virtual
async def test_a_slow_drive_ignores_a_hasty_request():
    bench = Bench()
    bench.line.faults.min_gap = 0.02
    assert await bench.exchange(ASK, wait=0.04) == STOPPED
    assert await bench.exchange(ASK) == b""


@virtual
async def test_babble_starts_and_ends_with_its_switch():
    bench = Bench()
    bench.line.faults.babble = True
    await asyncio.sleep(1)
    assert sum(len(data) for _, data in bench.arrivals) == 864
    bench.line.faults.babble = False
    assert await bench.exchange(ASK) == STOPPED


@virtual
async def test_a_disconnected_client_is_told_once_and_hears_no_more():
    bench = Bench()
    bench.transport.write(ASK)
    bench.line.disconnect()
    bench.transport.close()
    assert await bench.exchange(START) == b""
    assert [type(error) for error in bench.losses] == [ConnectionResetError]
