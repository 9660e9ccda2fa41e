"""`status`, `set`, `simulate` and `demo`, each as a process."""

import asyncio
import json
import os
import shlex
import signal
import socket
import subprocess

import pytest

from tests.bridge.rig import COMMAND_REGISTER, JOG, STOP, until, writes
from vfdlink.cli.demo_broker import free_port
from vfdlink.version import release

MD380 = ("--model", "inovance_md380")


@pytest.fixture
def drive(gateway):
    return gateway.url, "--address", 1, "--baudrate", 115200


async def test_version(vfdlink):
    assert await vfdlink("--version") == (0, f"vfdlink {release()}\n", "")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("status ./none --address 1 --\x1b[2J[bold]", "\\x1b[2J[bold]"),
        ("status ./none --address 248", "--address: 248 is not from 0 to 247"),
        ("status ./none --address 1 --model inovance_md38", "Did you mean"),
        ("set ./none --address 1 --model inovance_md380 run=maybe", "not on or off"),
        ("set ./none --address 1 --model inovance_md380 run=on run=off", "given twice"),
        ("simulate --format 8E1", "Add --listen"),
        ("simulate --addresses 3-1", "such as 1-3,7"),
    ],
)
async def test_bad_usage_is_status_2(vfdlink, words, cause):
    status, out, err = await vfdlink(*words.split())
    assert (status, out) == (2, "")
    assert cause in err


async def test_status_finds_the_model_by_reads_alone(vfdlink, line, drive):
    status, out, err = await vfdlink("status", *drive)
    assert (status, err) == (0, "")
    assert out.startswith("Inovance MD380 at address 1")
    assert "8N2" not in out  # Behind a gateway it would be a guess.
    assert ["frequency", "0.0", "Hz"] in [row.split() for row in out.splitlines()]
    assert writes(line) == []


async def test_a_failing_drive_or_line_is_status_1(vfdlink, line, drive):
    async def error(*arguments):
        status, out, err = await vfdlink("status", *arguments)
        assert (status, out) == (1, "")
        return err

    assert "plugged in" in await error("./none", "--address", 1)
    assert "does not answer like" in await error(*drive, "--model", "inovance_md320")
    line.drives[0].forced[0x3000] = 77
    assert "no known model" in await error(*drive)
    line.drives[0].power_off()
    assert "A and B" in await error(*drive, *MD380)


async def test_watch_prints_each_change_as_json(start, line, drive):
    watch = await start("status", *drive, *MD380, "--json", "--watch")
    await until(lambda: '"stopped"' in watch.out)
    line.drives[0].trip(11)
    await until(lambda: '"fault_code": 11' in watch.out)
    assert await watch.end(signal.SIGINT) == 0
    assert [json.loads(row)["state"] for row in watch.out.splitlines()] == ["stopped", "fault"]


async def test_watch_redraws_a_terminal(start, drive):
    screen, terminal = os.openpty()
    shown = bytearray()
    loop = asyncio.get_running_loop()
    loop.add_reader(screen, lambda: shown.extend(os.read(screen, 1 << 16)))
    try:
        size = {"TERM": "xterm", "COLUMNS": "120", "LINES": "40"}
        watch = await start("status", *drive, "--watch", stdout=terminal, env=size)
        await until(lambda: b"dc_voltage" in shown)
        assert await watch.end(signal.SIGINT) == 0
    finally:
        loop.remove_reader(screen)
        os.close(screen)
        os.close(terminal)


async def test_set_starts_and_stops(vfdlink, line, drive):
    (pump,) = line.drives
    assert await vfdlink("set", *drive, "setpoint=40", "run=on") == (0, "ok\n", "")
    assert (pump.setpoint, pump.run_command) == (40, True)

    status, out, err = await vfdlink("set", *drive, *MD380, "run=off", "nonsense")
    assert (status, out, pump.run_command) == (1, "", False)
    assert "The stop was sent" in err


async def test_reverse_needs_its_flag(vfdlink, line, drive):
    words = ("set", *drive, *MD380, "setpoint=20", "direction=reverse", "run=on")
    status, _, err = await vfdlink(*words)
    assert (status, writes(line)) == (2, [])
    assert "--allow-reverse" in err
    assert (await vfdlink(*words, "--allow-reverse"))[0] == 0


async def test_set_stays_until_a_jog_has_ended(vfdlink, line, drive):
    assert (await vfdlink("set", *drive, *MD380, "jog=1"))[:2] == (0, "ok\n")
    assert writes(line) == [(COMMAND_REGISTER, JOG), (COMMAND_REGISTER, STOP)]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGTSTP])
async def test_a_signal_ends_a_jog_with_a_stop(start, line, drive, number):
    jog = await start("set", *drive, *MD380, "jog=10")
    await until(lambda: "Jogging" in jog.err)
    assert await jog.end(number) == 0
    assert writes(line) == [(COMMAND_REGISTER, JOG), (COMMAND_REGISTER, STOP)]


async def test_a_stop_does_not_depend_on_a_poll(vfdlink, line, drive):
    def answer_only_identity_and_stop(frame):
        line.faults.drop_requests = float(frame[1] == 3 and frame[5] > 1)

    line.on_request = answer_only_identity_and_stop
    await vfdlink("set", *drive, *MD380, "run=off")
    assert writes(line) == [(COMMAND_REGISTER, STOP)]


@pytest.mark.parametrize("lost", [{6}, {3, 6}])
async def test_an_undelivered_stop_promises_nothing(vfdlink, line, drive, lost):
    line.on_request = lambda frame: setattr(line.faults, "drop_requests", float(frame[1] in lost))
    status, out, err = await vfdlink("set", *drive, *MD380, "run=off")
    assert (status, out) == (1, "")
    assert "stop it by hand" in err
    assert "ten minutes" not in err


async def test_simulate_serves_a_terminal_and_outlives_its_input(start, vfdlink, tmp_path):
    link = tmp_path / "my adapter"
    simulator = await start("simulate", "--link", link, "--model", "inovance_md320", *MD380)
    simulator.type("trip 1 11")
    simulator.process.stdin.close()
    await until(lambda: "fault 11" in simulator.out)
    port, example, _ = simulator.out.splitlines()
    assert port == str(link)

    status, out, _ = await vfdlink(*shlex.split(example)[1:], "--json")
    assert (status, json.loads(out)["fault_code"]) == (0, 11)
    assert "MD380" in (await vfdlink("status", port, "--address", 2))[1]
    assert await simulator.end(signal.SIGTERM) == 0
    assert not link.is_symlink()


@pytest.mark.parametrize(
    ("options", "scheme"),
    [("--listen 0 --format 8E1 --old-firmware", "socket"), ("--modbus-tcp --standard", "modbus")],
)
async def test_simulate_serves_a_gateway(start, vfdlink, options, scheme):
    simulator = await start("simulate", "--factory", "--addresses", "5-6", *options.split())
    await until(lambda: simulator.out.count("\n") == 2)
    port, example = simulator.out.splitlines()
    assert port.startswith(f"{scheme}://127.0.0.1:")
    status, _, err = await vfdlink("set", *shlex.split(example)[2:], "run=on")
    assert status == 1
    assert "P0-02" in err


async def test_the_demo_does_what_it_suggests(start, listen, tmp_path):
    demo = await start(
        "demo", "--mqtt-port", 0, env={"HOME": str(tmp_path), "TMPDIR": str(tmp_path)}
    )
    await until(lambda: "OFF" in demo.out)
    run, stop = [shlex.split(row) for row in demo.out.splitlines() if "mosquitto_pub" in row]
    client = await listen(int(run[run.index("-p") + 1]))
    await client.hears("booster_pump/availability", "online")

    await asyncio.to_thread(subprocess.run, run, check=True)
    await client.shows("well_pump", running=True, setpoint=40)
    for count in range(2, 12):
        await asyncio.to_thread(subprocess.run, stop, check=True)
        await until(lambda count=count: len(client.all("well_pump/result")) == count)
    assert {result["status"] for result in client.all("well_pump/result")} == {"ok"}
    demo.type("trip 2 11")
    await client.shows("booster_pump", state="fault")
    assert await demo.end(signal.SIGINT) == 0
    assert "ERROR" not in demo.err
    assert list(tmp_path.iterdir()) == []


async def test_the_demo_minds_a_port_that_is_taken(vfdlink):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert free_port(port) != port
        status, out, err = await vfdlink("demo", "--mqtt-port", port)
    assert (status, out) == (1, "")
    assert "--mqtt-port" in err


async def test_the_demo_names_the_extra_that_it_lacks(vfdlink):
    code = "import sys; sys.modules['amqtt'] = None; from vfdlink.cli import main; main()"
    status, _, err = await vfdlink("demo", "--mqtt-port", 0, python=("-c", code))
    assert status == 2
    assert "[demo]" in err
