"""A remote serial port: Telnet with the COM port option of RFC 2217."""

import re
from dataclasses import replace

from ..line import SimLine
from .tcp import Connection, TappedConnection, TcpServer

_IAC = b"\xff"
_WILL, _WONT, _DO, _DONT = 251, 252, 253, 254
_COM_PORT = 44
_OPTIONS = (0, 3, _COM_PORT)  # binary, no go-ahead
_BAUDRATE, _DATA_SIZE, _PARITY, _STOP_SIZE = 1, 2, 3, 4
_FROM_SERVER = 100
_PARITIES = "NOEMS"
_LONGEST_COMMAND = 1024

_TOKEN = re.compile(
    rb"(?P<data>(?:[^\xff]|\xff\xff)+)"
    rb"|\xff(?P<option>[\xfb-\xfe].)"
    rb"|\xff\xfa(?P<setting>(?:[^\xff]|\xff\xff)*)\xff\xf0"
    rb"|\xff[^\xfa-\xff]",
    re.DOTALL,
)


class _Telnet(TappedConnection):
    def opened(self) -> None:
        super().opened()
        self._pending = b""
        self._agreed: set[bytes] = set()

    def from_line(self, data: bytes) -> None:
        self.send(data.replace(_IAC, _IAC * 2))

    def from_client(self, data: bytes) -> None:
        self._pending += data
        while token := _TOKEN.match(self._pending):
            self._pending = self._pending[token.end() :]
            if token["data"]:
                self.tap.send(token["data"].replace(_IAC * 2, _IAC))
            elif token["option"]:
                self._negotiate(token["option"])
            elif token["setting"]:
                self._configure(token["setting"].replace(_IAC * 2, _IAC))
        if len(self._pending) > _LONGEST_COMMAND:
            self.drop()

    def _negotiate(self, request: bytes) -> None:
        verb, option = request
        # Telnet forbids confirming what already holds: two such peers would never finish.
        if verb not in (_WILL, _DO) or request in self._agreed:
            return
        yes, no = (_DO, _DONT) if verb == _WILL else (_WILL, _WONT)
        if option in _OPTIONS:
            self._agreed.add(request)
        self.send(_IAC + bytes([yes if option in _OPTIONS else no, option]))

    def _configure(self, request: bytes) -> None:
        if len(request) < 2 or request[0] != _COM_PORT or request[1] >= _FROM_SERVER:
            return
        command, payload = request[1], request[2:]
        # A value of 0 only asks for the present one.
        value, now = int.from_bytes(payload), self.tap.settings
        if command == _BAUDRATE and len(payload) == 4:
            now = replace(now, baudrate=value or now.baudrate)
            payload = now.baudrate.to_bytes(4)
        elif command == _DATA_SIZE:
            now = replace(now, data_bits=value if 5 <= value <= 8 else now.data_bits)
            payload = bytes([now.data_bits])
        elif command == _PARITY:
            now = replace(now, parity=_PARITIES[value - 1] if 1 <= value <= 5 else now.parity)
            payload = bytes([_PARITIES.index(now.parity) + 1])
        elif command == _STOP_SIZE:
            now = replace(now, stop_bits=value if value in (1, 2) else now.stop_bits)
            payload = bytes([now.stop_bits])
        self.tap.settings = now
        body = bytes([_COM_PORT, command + _FROM_SERVER]) + payload
        self.send(b"\xff\xfa" + body.replace(_IAC, _IAC * 2) + b"\xff\xf0")


class Rfc2217Server(TcpServer):
    scheme = "rfc2217"

    def _connection(self) -> Connection:
        return _Telnet(self)


async def serve_rfc2217(line: SimLine, port: int = 0) -> Rfc2217Server:
    return await Rfc2217Server(line).listen(port)
