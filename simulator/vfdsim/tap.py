"""A master's place on a line."""

from collections.abc import Callable

from .settings import LineSettings


class Tap:
    def __init__(
        self,
        settings: LineSettings,
        receive: Callable[[bytes], object],
        send: Callable[[bytes, LineSettings], None],
        leave: Callable[["Tap"], None],
    ) -> None:
        self.settings = settings
        """How this master sends: the line's settings, unless its port knows better."""
        self.closed = False
        self._receive = receive
        self._send = send
        self._leave = leave

    def send(self, data: bytes) -> None:
        if data and not self.closed:
            self._send(data, self.settings)

    def receive(self, data: bytes) -> None:
        if not self.closed:
            self._receive(data)

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            self._leave(self)
