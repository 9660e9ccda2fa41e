"""The Inovance models' parameters, in raw frames."""

import pytest

from tests.vfdsim.bench import Bench, Refused, virtual


@pytest.mark.parametrize(
    ("model", "saved", "ram"),
    [("inovance_md380", 0xAC08, 0x4C08), ("inovance_md320", 0xE014, 0xD014)],
)
@virtual
async def test_the_further_groups_have_the_manuals_addresses(model, saved, ram):
    b = Bench(model)
    await b.write(saved, 5)
    await b.write(ram, 6)
    assert await b.read(saved) == 6
    with pytest.raises(Refused, match="code 4"):
        await b.read(ram)
    b.drive.power_off()
    b.drive.power_on()
    assert await b.read(saved) == 5


@virtual
async def test_u0_can_only_be_read():
    b = Bench()
    b.drive.analog_inputs = [0, 0, 2.5]
    assert await b.read(0x700B) == 250
    with pytest.raises(Refused):
        await b.write(0x700B, 1)


@pytest.mark.parametrize(("low", "high"), [(0xF00C, 0xF00A), (0xF00E, 0xF00C), (0xF833, 0xF831)])
@virtual
async def test_one_parameter_limits_another(low, high):
    b = Bench()
    limit = await b.read(high)
    with pytest.raises(Refused, match="code 5"):
        await b.write(low, limit + 1)
    assert await b.write(low, limit) == limit


@virtual
async def test_initialisation_keeps_the_motor_unless_asked_and_waits_for_a_stop():
    b = Bench()
    await b.write(0xF101, 55)
    await b.write(0x1F01, 4)
    await b.write(0x1F01, 1)
    assert (await b.read(0xF002), await b.read(0xF101)) == (0, 55)
    await b.write(0x1F01, 2)
    assert await b.read(0xF101) == 40
    await b.write(0x1F01, 501)
    assert (await b.read(0xF002), await b.read(0xF101)) == (2, 55)
    await b.run_at(30)
    with pytest.raises(Refused, match="code 6"):
        await b.write(0x1F01, 1)
