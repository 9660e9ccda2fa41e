"""One connection to the broker, from its opening to its end."""

import asyncio
import contextlib
import secrets
import socket
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from ..config import MqttConfig

_KEEPALIVE = 15
_BAD_LOGIN = ("Bad user name or password", "Not authorized")


@dataclass(frozen=True, slots=True)
class Message:
    """A message that came in. `retained` is set only on one that the broker had in store."""

    topic: str
    payload: bytes
    retained: bool


class Session:
    """Each connection has its own client, since paho would resend old messages on the next.

    paho runs in a thread, and everything that it reports is handed to the event loop in order.
    """

    def __init__(
        self,
        config: MqttConfig,
        will: tuple[str, bytes],
        filters: Sequence[str],
        on_message: Callable[[Message], None],
    ) -> None:
        self._config = config
        self._filters = filters
        self._on_message = on_message
        self._loop = asyncio.get_running_loop()
        self._queued = self._delivered = 0
        self.ready: asyncio.Future[None] = self._loop.create_future()
        """Done once the broker has confirmed the subscriptions."""
        self.ended: asyncio.Future[str] = self._loop.create_future()
        """Gives the reason, with what to do about it."""
        client = self._client = Client(
            CallbackAPIVersion.VERSION2,
            client_id=f"vfdlink{secrets.token_hex(8)}",
            clean_session=True,
            protocol=MQTTv311,
            reconnect_on_failure=False,
        )
        if config.username is not None:
            client.username_pw_set(config.username, config.password)
        client.will_set(*will, qos=1, retain=True)
        client.max_inflight_messages_set(0)  # With a limit, QoS 0 would overtake QoS 1.
        client.on_socket_open = _send_without_delay
        client.on_connect = self._connected
        client.on_subscribe = self._subscribed
        client.on_message = self._received
        client.on_publish = self._published
        client.on_disconnect = self._disconnected
        # Not the loop's executor: a name lookup that hangs there would hold up the exit.
        threading.Thread(target=self._open, name="mqtt connect", daemon=True).start()

    @property
    def backlog(self) -> int:
        """How many messages the broker has not taken yet."""
        return self._queued - self._delivered

    def publish(self, topic: str, payload: bytes, qos: int, retain: bool) -> None:
        """Queue a message."""
        self._queued += 1
        self._client.publish(topic, payload, qos, retain)

    def disconnect(self) -> None:
        """Leave after what is queued, so that the broker drops the will."""
        self._client.disconnect()

    def abort(self) -> None:
        """Hang up, so that the broker publishes the will."""
        self._end("it does not answer. Check its host and port.")
        client = self._client
        # These make a cycle, and paho closes its wake-up sockets only when the client is freed.
        client.on_connect = client.on_subscribe = client.on_disconnect = None
        client.on_message = client.on_publish = None
        if isinstance(sock := client.socket(), socket.socket):
            with contextlib.suppress(OSError):
                sock.shutdown(socket.SHUT_RDWR)

    def _end(self, reason: str) -> None:
        if not self.ended.done():
            self.ended.set_result(reason)

    def _begin(self) -> None:
        if not self.ready.done():
            self.ready.set_result(None)

    def _deliver(self, message: Message) -> None:
        if not self.ended.done():
            self._begin()  # A broker may send messages before it confirms the subscription.
            self._on_message(message)

    # The rest runs in other threads.

    def _hand_over(self, callback: Callable[..., None], *arguments: object) -> None:
        with contextlib.suppress(RuntimeError):  # The loop has closed.
            self._loop.call_soon_threadsafe(callback, *arguments)

    def _open(self) -> None:
        try:
            self._client.connect(self._config.host, self._config.port, _KEEPALIVE)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            self._hand_over(self._end, f"{cause}. Check that it runs, and its host and port.")
            return
        if self.ended.done():
            self._client.disconnect()
        else:
            self._client.loop_start()

    def _connected(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        if not reason.is_failure:
            client.subscribe([(topic, 1) for topic in self._filters])
        elif str(reason) in _BAD_LOGIN:
            self._hand_over(self._end, "it refused the login. Check the username and password.")
        else:
            self._hand_over(self._end, f"it refused the connection ({reason}).")

    def _subscribed(
        self, _: Client, __: Any, ___: int, codes: list[ReasonCode], *____: Any
    ) -> None:
        if codes[0].is_failure:
            # A bridge that looks online but hears no stop is worse than one that is offline.
            self._hand_over(self._end, f"it does not let this user read {self._filters[0]}.")
        else:
            self._hand_over(self._begin)

    def _received(self, _: Client, __: Any, message: MQTTMessage) -> None:
        with contextlib.suppress(UnicodeDecodeError):  # Such a topic names no drive.
            received = Message(message.topic, bytes(message.payload), bool(message.retain))
            self._hand_over(self._deliver, received)

    def _published(self, *_: Any) -> None:
        self._delivered += 1

    def _disconnected(self, *_: Any) -> None:
        self._hand_over(self._end, "the connection was lost.")


def _send_without_delay(_: Client, __: Any, sock: Any) -> None:
    """A result follows its state at once, and would wait 40 ms for that one's acknowledgement."""
    if isinstance(sock, socket.socket):
        with contextlib.suppress(OSError):
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
