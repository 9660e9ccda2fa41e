import asyncio

import pytest

from tests.vfdsim.bench import Bench, request, virtual


@pytest.mark.parametrize(
    "faults", [{}, {"echo": True, "latency": 0.005, "split": 1}, {"babble": True}], ids=str
)
@pytest.mark.parametrize("milliseconds", [0, 7, 14, 20, 40])
@virtual
async def test_a_closed_line_is_silent_and_leaves_no_timer(faults, milliseconds):
    bench = Bench()
    for name, value in faults.items():
        setattr(bench.line.faults, name, value)
    await bench.exchange(request(3, 0x1000, 12), wait=milliseconds / 1000)
    bench.line.close()
    bench.transport.write(request(6, 0x2000, 1))
    assert all(timer.cancelled() for timer in asyncio.get_running_loop()._scheduled)
    assert await bench.exchange(request(3, 0x3000, 1)) == b""
    assert not bench.drive.run_command
