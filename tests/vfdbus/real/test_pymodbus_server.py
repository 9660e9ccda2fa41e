"""pymodbus's own server as a second, independent drive."""

import pytest
from pymodbus.framer import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from tests.vfdbus.bench import MD380
from vfdbus import Drive, Line, load_profiles

REGISTERS = {
    0x1000: [8000, 4000, 5400, 304, 618, 25, 700, 0, 0b101, 0b10],
    0x2000: [0, 0],
    0x3000: [1],
    0x7002: [5400],
    0x8000: [0],
    0xF000: [0, 0, 2, 9, 0, 0, 0, 0, 0, 0, 5000, 0, 5000, 0, 0, 0, 0, 200, 200, 1, 0, 0, 2],
    0xF101: [40, 380, 880, 5000, 2900],
    0xF501: [20, 20, 20, 20, 20, 12, 12, 12],
    0xFD02: [1, 2, 0, 1, 0],
}


@pytest.mark.parametrize(
    ("scheme", "framer"), [("modbus", FramerType.SOCKET), ("socket", FramerType.RTU)]
)
async def test_read_and_command(scheme, framer):
    blocks = [
        SimData(start, values=list(words), datatype=DataType.REGISTERS)
        for start, words in REGISTERS.items()
    ]
    server = ModbusTcpServer(SimDevice(1, blocks), framer=framer, address=("127.0.0.1", 0))
    await server.serve_forever(background=True)
    url = f"{scheme}://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
    try:
        async with Line(url) as line, Drive(line, load_profiles()[MD380], 1) as drive:
            readings = await drive.read()
            wanted = {
                "state": "forward",
                "frequency": 40,
                "speed": 2320,
                "current": 6.18,
                "torque": 70,
                "di3": True,
                "relay1": True,
                "temperature": None,
            }
            assert {key: readings[key] for key in wanted} == wanted
            assert (await drive.command({"setpoint": 30, "run": "off"})).status == "ok"
            # A plain register bank acknowledges the word, and no relay follows it.
            assert (await drive.command({"relay2": "on"})).error.code == "not_shown"
        assert await server.async_getValues(1, 3, 0x1000, 1) == [6000]
        assert await server.async_getValues(1, 3, 0x2000, 2) == [6, 0b1100]
    finally:
        await server.shutdown()
