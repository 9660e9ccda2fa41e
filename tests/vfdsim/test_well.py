import asyncio
import math

import pytest

from tests.vfdsim.bench import Bench, virtual
from vfdsim import MODELS, Well, make_drive
from vfdsim.console import perform

every_model = pytest.mark.parametrize("model", sorted(MODELS.keys() - {"energy_meter"}))
HEALTHY, DRY = pytest.approx(7.92), pytest.approx(3.23, abs=0.01)


def started(model):
    """At 50 Hz, from the keypad."""
    drive = make_drive(model, ready=False)
    if model.startswith("inovance"):
        drive.set("P0-17", 0)
        drive.set("P0-18", 0)
    else:
        drive.ramp_time, drive.bus_control = 0, False
    drive.keypad_start()
    return drive


@every_model
@virtual
async def test_a_well_is_endless_until_it_is_made_dry_and_dry_until_it_is_made_wet(model):
    drive = started(model)
    await asyncio.sleep(86_400)
    assert drive.current == HEALTHY
    assert perform([drive], "dry 1").endswith("well dry")
    assert drive.current == DRY
    drive.keypad_stop()
    await asyncio.sleep(86_400)
    drive.keypad_start()
    assert drive.current == DRY
    assert "well" not in perform([drive], "wet 1")
    assert drive.current == HEALTHY


@every_model
@pytest.mark.parametrize("rest", ["stop 1", "off 1"])
@virtual
async def test_a_weak_well_is_drawn_down_and_recovers_at_rest(model, rest):
    drive = started(model)
    perform([drive], "yield 1 50")
    await asyncio.sleep(119)
    assert drive.current == HEALTHY
    await asyncio.sleep(3600)
    assert drive.current == DRY
    assert drive.energy == pytest.approx(3.6 * (120 + 0.03 * 3599) / 3600)
    perform([drive], rest)
    await asyncio.sleep(60)
    assert perform([drive], "on 1").endswith("well 50% full")
    drive.keypad_start()
    assert drive.current == HEALTHY


@virtual
async def test_a_slower_pump_lets_the_well_recover_and_the_load_stays_a_factor():
    bench = Bench()
    bench.drive.well = Well(inflow=0.6, level=0)
    bench.drive.load = 0.5
    await bench.run_at(25)
    await asyncio.sleep(3600)
    assert bench.drive.well.level == 1
    assert bench.drive.current == pytest.approx(8.8 * (0.35 + 0.55 * 0.5 / 4))


@virtual
async def test_the_drives_load_loss_trip_counts_from_when_the_well_ran_dry():
    drive = started("inovance_md380")
    for name, value in {"P9-63": 1, "P9-64": 500, "P9-65": 100}.items():
        drive.set(name, value)
    drive.well = Well(inflow=0, reserve=30)
    await asyncio.sleep(39)
    assert drive.fault == 0
    await asyncio.sleep(2)
    assert drive.fault == 30


@pytest.mark.parametrize("wrong", [{"inflow": math.nan}, {"reserve": 0}, {"level": 2}])
def test_an_impossible_well_is_refused(wrong):
    with pytest.raises(ValueError, match="A well needs"):
        Well(**wrong)
