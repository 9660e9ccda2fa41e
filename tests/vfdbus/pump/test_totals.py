"""Energy and run hours against what the simulated motor really took: 3.6 kW at full speed."""

import asyncio
import itertools
import json
import random
from contextlib import asynccontextmanager

import pytest

from tests.vfdbus.bench import MD380, virtual
from tests.vfdbus.pump.house import house, until
from vfdsim import make_drive

COUNTER = 0xF70E


@asynccontextmanager
async def metered(energy=1234.0, **options):
    """Yields the house, and fails if a shown total ever dipped or leapt."""
    sim = make_drive(MD380)
    sim.energy = energy
    async with house(sim=sim, interval=10, **options) as h:
        shown = {"energy": [], "run_hours": []}

        async def watch():
            while True:
                for key, values in shown.items():
                    values += [h[key]] if h[key] is not None else []
                await asyncio.sleep(5)

        watching = asyncio.create_task(watch())
        yield h
        watching.cancel()
        await asyncio.wait([watching])
    for values in shown.values():
        assert values == sorted(values)
    h.leap = max(later - earlier for earlier, later in itertools.pairwise(shown["energy"]))


@pytest.mark.parametrize("start", [0.0, 1234.0, 65_534.0], ids=["new", "used", "wrapping"])
@virtual
async def test_energy_is_finer_than_the_counter_and_goes_on_over_its_wrap(start):
    async with metered(start) as h:
        await h.run()
        await asyncio.sleep(100)
        assert h["energy"] - start == pytest.approx(0.1, abs=0.015)
        await asyncio.sleep(3500)
        await h.stop()
        assert h["energy"] == pytest.approx(h.sim.energy, abs=0.03)
        assert (h["run_hours"], h["starts"]) == (pytest.approx(1, abs=0.01), 1)
        assert h["energy_counter"] == int(h.sim.energy) % 65_536
    assert h.leap < 0.05
    assert h.saves < 12 + 8


@pytest.mark.parametrize("start", [1234.0, 65_530.0], ids=["used", "wrapping"])
@pytest.mark.parametrize("outage", ["line", "kill", "end"])
@virtual
async def test_an_outage_is_made_up_from_the_counter(outage, start):
    async with metered(start) as h:
        await h.run()
        await asyncio.sleep(1500)
        if outage == "line":
            h.wire.faults.drop_requests = 1
        else:
            await getattr(h, outage)()
        h.sim.energy += 36
        await asyncio.sleep(100)
        h.wire.faults.drop_requests = 0
        if outage != "line":
            await h.launch()
        await asyncio.sleep(1200)
        assert h["energy"] == pytest.approx(h.sim.energy, abs=0.3)


@pytest.mark.parametrize("start", [1234.0, 65_530.0], ids=["used", "near its wrap"])
@pytest.mark.parametrize("word", [0, 0xFFFF - 1000])
@virtual
async def test_a_wrong_count_while_the_drive_wakes_changes_nothing(start, word):
    async with metered(start) as h:
        h.sim.power_off()
        await asyncio.sleep(100)
        h.sim.forced[COUNTER] = word
        h.sim.power_on()
        await asyncio.sleep(30)
        assert h["energy_counter"] == (word or None)
        h.sim.forced.clear()
        await asyncio.sleep(30)
        assert h["energy"] == start


@virtual
async def test_a_cleared_or_frozen_counter_does_not_stop_the_total():
    async with metered() as h:
        await h.run()
        h.sim.energy = 5
        await asyncio.sleep(1000)
        h.sim.forced[COUNTER] = 6
        await asyncio.sleep(2000)
        assert h["energy"] == pytest.approx(1237, abs=0.05)
    assert h.leap < 0.05


@virtual
async def test_crashes_cost_minutes_at_most_and_never_a_dip():
    chance = random.Random(1)
    async with metered() as h:
        await h.run()
        for _ in range(12):
            await asyncio.sleep(chance.uniform(5, 400))
            await h.kill()
            await h.launch()
    assert h.leap < 1.01
    assert 0 <= h["energy"] - h.sim.energy + 0.1 < 12 * 0.3


@virtual
async def test_a_model_without_a_counter_or_without_power():
    async with house("guide_hf630n", interval=5) as h:
        await h.run()
        await asyncio.sleep(1000)
        assert h["energy"] == pytest.approx(1, abs=0.03)
        assert "energy_counter" not in h.pump.keys
    async with house("generic_d00", interval=5) as h:
        await h.run()
        await asyncio.sleep(360)
        assert ("energy" in h.pump.keys, h["run_hours"]) == (False, pytest.approx(0.1, abs=0.005))


@virtual
async def test_a_standing_pump_writes_nothing_and_a_restless_setpoint_little():
    async with house(interval=60) as h:
        await asyncio.sleep(10)
        saves = h.saves
        await asyncio.sleep(3600)
        assert h.saves == saves
        for step in range(120):
            await h.send(setpoint=20 + step % 30)
            await asyncio.sleep(30)
        assert h.saves - saves < 25


@virtual
async def test_a_damaged_fact_is_reported_and_spares_the_others():
    async with house(interval=5) as h:
        await h.run(run_for=500)
        await asyncio.sleep(400)
        await h.end()
        hours = h["run_hours"]
        h.disk = json.dumps(json.loads(h.disk) | {"energy": {"value": "lots"}, "later": [1]})
        await h.launch()
        assert (h["run_hours"] >= hours > 0.1, h["starts"]) == (True, 1)
        assert (list(h.pump.problems), h.happened) == (["state_damaged"], ["state_damaged"])
        assert await h.told_to_stop() < 100
        await until(lambda: h["running"] is False)
        assert await h.send(command="reset") == "ok"
        assert (h.pump.problems, json.loads(h.disk)["later"]) == ({}, [1])


@pytest.mark.parametrize("first", ["zero", "lost"])
@virtual
async def test_a_total_that_began_without_the_counter_does_not_leap_to_it(first):
    async with house() as h:
        await h.end()
        h.disk, h.sim.energy = None, 1234
        if first == "zero":
            h.sim.forced[COUNTER] = 0
        else:
            h.wire.on_request = lambda d: setattr(h.wire.faults, "drop_replies", d[2] == 0xF7)
        await h.launch()
        shown = h["energy"]
        h.sim.forced.clear()
        h.wire.on_request, h.wire.faults.drop_replies = None, 0
        await asyncio.sleep(15)
        await h.kill()
        await h.launch()
        assert h["energy"] == shown


@virtual
async def test_a_counter_that_is_cleared_after_a_long_rest_is_no_wrap():
    async with metered(60_000) as h:
        await h.run()
        await asyncio.sleep(1100)
        await h.stop()
        h.clock.booted_at -= 90 * 86_400
        await asyncio.sleep(30)
        h.sim.energy = 1
        await asyncio.sleep(30)
    assert h.leap < 0.05
