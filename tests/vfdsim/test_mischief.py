"""Faults as they are typed, and those of power, adapters and gateways."""

import asyncio
import dataclasses

import pytest

from tests.vfdbus.bench import until, virtual
from vfdsim import Faults, SimLine, make_drive, serve_modbus_tcp, serve_pty, serve_socket
from vfdsim.console import perform
from vfdsim.mischief import KINDS
from vfdsim.rtu import seal

READ = bytes.fromhex("01 03 3000 0001")


class Client(asyncio.Protocol):
    heard = b""

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self.heard += data


def line_with(text, seed=0):
    line = SimLine([make_drive("inovance_md380")], seed=seed)
    return line, perform(line.drives, f"fault {text}", line)


def test_every_fault_can_be_typed():
    assert set(KINDS) == {field.name for field in dataclasses.fields(Faults) if field.init}


def test_faults_are_set_shown_and_ended():
    line, answer = line_with("ECHO noise=0.3 min-gap=0.02 split missing=0x1005")
    assert answer == "faults: echo noise=0.3 split=1 min_gap=0.02 missing=0x1005"
    assert line.faults == Faults(echo=True, noise=0.3, split=1, min_gap=0.02)
    assert perform(line.drives, "fault none", line) == "faults: none"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("ecko", "not one of: echo"),
        ("noise=30", "from 0 to 1"),
        ("noise=nan", "from 0 to 1"),
        ("latency", "takes seconds"),
        ("echo=2", "on or off"),
        ("missing=x", "such as 0x1005"),
    ],
)
def test_a_wrong_fault_is_explained(text, reason):
    line, answer = line_with(text)
    assert reason in answer
    assert line.faults == Faults()


@pytest.mark.parametrize("faults", ["mute=0.1", "power_cut=0.2 away_for=1"])
@virtual
async def test_the_seed_chooses_the_requests_that_go_unanswered(faults):
    async def answered(seed):
        client, sizes = Client(), []
        async with await serve_socket(line_with(faults, seed)[0], None) as server:
            await server.connect(client)
            for _ in range(40):
                client.transport.write(seal(READ))
                await asyncio.sleep(0.3)
                sizes.append(len(client.heard))
        return sizes

    assert await answered(1) == await answered(1) != await answered(2)


@pytest.mark.parametrize(("faults", "code"), [("", 0x0B), ("no_path", 0x0A)])
@virtual
async def test_a_gateway_reports_a_silent_drive(faults, code):
    client = Client()
    async with await serve_modbus_tcp(line_with(f"drop_requests {faults}")[0], None) as server:
        await server.connect(client)
        client.transport.write(bytes.fromhex("0001 0000 0006") + READ)
        await asyncio.sleep(1)
    assert client.heard[-2:] == bytes([0x83, code])


async def test_an_adapter_goes_and_returns(tmp_path):
    link = tmp_path / "adapter"
    async with await serve_pty(line_with("replug away_for=0.05")[0], link) as server:
        first = server._terminal
        link.write_bytes(seal(READ))
        await until(lambda: server.plugged and server._terminal is not first)
        assert link.exists()
