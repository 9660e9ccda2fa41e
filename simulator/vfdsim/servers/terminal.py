"""The operating system's side of a pseudo-terminal. Importable on POSIX only."""

import fcntl
import os
import struct
import sys
import termios
import tty

_RATES = {
    getattr(termios, name): int(name[1:])
    for name in dir(termios)
    if name[0] == "B" and name[1:].isdigit()
}
_TCGETS2 = 0x802C542A
_TERMIOS2 = struct.Struct("40xI")  # up to and including the output speed


class Terminal:
    def __init__(self, baudrate: int) -> None:
        # Holding the client's end open too keeps ours from failing between two clients.
        self.fd, self._client_end = os.openpty()
        self.path = os.ttyname(self._client_end)
        os.set_blocking(self.fd, False)
        tty.setraw(self._client_end)
        attributes = termios.tcgetattr(self._client_end)
        for code, rate in _RATES.items():
            if rate == baudrate:
                attributes[4] = attributes[5] = code
        termios.tcsetattr(self._client_end, termios.TCSANOW, attributes)

    def baudrate(self) -> int:
        """The rate that the client last set."""
        code: int = termios.tcgetattr(self._client_end)[5]
        if code not in _RATES and sys.platform == "linux":
            # A rate set as a plain number shows only in the newer structure.
            [rate] = _TERMIOS2.unpack(
                fcntl.ioctl(self._client_end, _TCGETS2, bytes(_TERMIOS2.size))
            )
            return int(rate)
        return _RATES.get(code, code)

    def close(self) -> None:
        os.close(self._client_end)
        os.close(self.fd)
