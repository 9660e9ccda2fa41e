"""An ESPHome node with one serial proxy, on the plaintext native API."""

import asyncio
import importlib
from typing import Any

from ..line import SimLine
from ..settings import LineSettings
from .tcp import Connection, TappedConnection, TcpServer

PORT_NAME = "rs485"
_NODE = "vfdsim"
_API_VERSION = (1, 16)  # the first in which a proxy acknowledges its requests
_SUBSCRIBE, _UNSUBSCRIBE, _CONFIGURE, _SET_MODEM_PINS = 0, 1, 3, 4
_PARITIES = {0: "N", 1: "E", 2: "O"}
_LONGEST_MESSAGE = 65536


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _varint(value >> 7)


def _take_varint(data: bytes) -> tuple[int, bytes]:
    value = 0
    for index, byte in enumerate(data[:5]):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return value, data[index + 1 :]
    raise EOFError


class _Node(TappedConnection):
    def __init__(self, server: "EsphomeServer") -> None:
        super().__init__(server)
        self._node = server
        self._pending = b""
        self._subscribed = False

    def from_line(self, data: bytes) -> None:
        if self._subscribed:
            self._say("SerialProxyDataReceived", data=data)

    def from_client(self, data: bytes) -> None:
        self._pending += data
        while self._pending:
            # Any first byte but 0 starts an encrypted session, which this node does not offer.
            if self._pending[0] != 0 or len(self._pending) > _LONGEST_MESSAGE:
                self.drop()
                return
            try:
                length, rest = _take_varint(self._pending[1:])
                number, rest = _take_varint(rest)
            except EOFError:
                return
            if len(rest) < length:
                return
            self._pending = rest[length:]
            if (kind := self._node.kinds.get(number)) is not None:
                self._handle(kind.__name__, kind.FromString(rest[:length]))

    def _handle(self, name: str, message: Any) -> None:
        match name:
            case "HelloRequest":
                major, minor = _API_VERSION
                self._say(
                    "HelloResponse", api_version_major=major, api_version_minor=minor, name=_NODE
                )
            case "PingRequest" | "DisconnectRequest" | "SerialProxyGetModemPinsRequest":
                self._say(name.replace("Request", "Response"))
            case "DeviceInfoRequest":
                self._say("DeviceInfoResponse", name=_NODE, serial_proxies=[{"name": PORT_NAME}])
            case "SerialProxyWriteRequest":
                self.tap.send(message.data)
            case "SerialProxyConfigureRequest":
                self.tap.settings = LineSettings(
                    message.baudrate or self.tap.settings.baudrate,
                    message.data_size or 8,
                    _PARITIES.get(message.parity, "N"),
                    message.stop_bits or 1,
                )
                self._say("SerialProxyRequestResponse", type=_CONFIGURE)
            case "SerialProxySetModemPinsRequest":
                self._say("SerialProxyRequestResponse", type=_SET_MODEM_PINS)
            case "SerialProxyRequest":
                if message.type in (_SUBSCRIBE, _UNSUBSCRIBE):
                    self._subscribed = message.type == _SUBSCRIBE
                self._say("SerialProxyRequestResponse", type=message.type)

    def _say(self, kind: str, /, **fields: object) -> None:
        number = self._node.numbers[kind]
        payload = self._node.kinds[number](**fields).SerializeToString()
        self.send(b"\0" + _varint(len(payload)) + _varint(number) + payload)


class EsphomeServer(TcpServer):
    scheme = "esphome"

    def __init__(self, line: SimLine, kinds: dict[int, Any]) -> None:
        super().__init__(line)
        self.kinds = kinds
        """The protobuf class for each message number."""
        self.numbers: dict[str, int] = {kind.__name__: number for number, kind in kinds.items()}

    @property
    def url(self) -> str:
        return f"{super().url}/?port_name={PORT_NAME}"

    def _connection(self) -> Connection:
        return _Node(self)


async def serve_esphome(line: SimLine, port: int = 0) -> EsphomeServer:
    try:
        core = await asyncio.to_thread(importlib.import_module, "aioesphomeapi.core")
    except ImportError as error:
        raise ImportError("An ESPHome port needs: pip install 'vfdlink[esphome]'") from error
    return await EsphomeServer(line, core.MESSAGE_TYPE_TO_PROTO).listen(port)
