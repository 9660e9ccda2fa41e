"""Timed runs and guards in `set`, `doctor` and `check`, each as a process."""

import json
import signal

import pytest

from tests.bridge.rig import COMMAND_REGISTER, FORWARD, STOP, until, writes

RAN = [(COMMAND_REGISTER, FORWARD), (COMMAND_REGISTER, STOP)]


@pytest.fixture
def drive(gateway, line):
    line.drives[0].set("P0-17", 1)
    return gateway.url, "--address", 1, "--baudrate", 115200, "--model", "inovance_md380"


@pytest.fixture
def config(gateway, tmp_path):
    def write(top=None, **options):
        drives = [{"name": "well", "model": "inovance_md380", "address": 1, **options}]
        lines = [{"port": gateway.url, "baudrate": 115200, "drives": drives}]
        (file := tmp_path / "pumps.yaml").write_text(json.dumps({"lines": lines, **(top or {})}))
        return file

    return write


async def test_set_stays_until_a_timed_run_has_ended(vfdlink, line, drive):
    assert (await vfdlink("set", *drive, "setpoint=40", "run_for=1s"))[:2] == (0, "ok\n")
    assert writes(line)[1:] == RAN


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP])
async def test_a_signal_ends_a_timed_run_with_a_stop(start, line, drive, number):
    run = await start("set", *drive, "setpoint=40", "run_for=10min")
    await until(lambda: "Running for 10 min" in run.err)
    assert await run.end(number) == 0
    assert writes(line)[1:] == RAN


async def test_a_timed_run_whose_stop_is_lost_says_so(start, line, drive):
    run = await start("set", *drive, "setpoint=40", "run_for=10min")
    await until(lambda: "Running" in run.err)
    line.faults.drop_requests = 1
    assert await run.end(signal.SIGTERM) == 1
    assert "stop it by hand" in run.err


async def test_learn_prints_the_proposal(vfdlink, line, drive):
    await vfdlink("set", *drive, "setpoint=50", "run=on")
    written = writes(line)
    status, out, err = await vfdlink("set", *drive, "learn=on")
    key, value = out.split()
    assert (status, key, writes(line)) == (0, "below_current:", written)
    assert 3.1 < float(value) < 7.9
    assert "If it is pumping water" in err


async def test_with_guards_the_drives_own_trips_are_things_to_mend(vfdlink, line, gateway, config):
    async def serious(**guards):
        words = ("doctor", gateway.url, "--address", 1, "--json", "--config", config(**guards))
        advice = json.loads((await vfdlink(*words))[1])
        return [each["serious"] for each in advice if each["topic"] in ("bus_timeout", "load_loss")]

    assert await serious() == [False, False]
    assert await serious(dry_run={"below_current": 6}, stop_on_exit=True) == [True, True]
    assert writes(line) == []
    status, _, err = await vfdlink("doctor", gateway.url, "--address", 2, "--config", config())
    assert status == 2
    assert f"well: {gateway.url} --address 1" in err


async def test_check_shows_the_guards_and_read_only_keeps_them(vfdlink, config):
    file = config({"read_only": True}, max_run_time="2 h", dry_run={"below_current": "6 A"})
    (shown,) = json.loads((await vfdlink("check", file))[1])["lines"][0]["drives"]
    assert (shown["read_only"], shown["max_run_time"], shown["dry_run"]["after"]) == (
        True,
        7200,
        10,
    )
    status, _, err = await vfdlink("check", config(dry_run={"after": 5}))
    assert status == 2
    assert "below_current" in err
