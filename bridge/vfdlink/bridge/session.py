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
from ..config.tls import tls_context
from . import refusals
from .freshness import Freshness

_PROBE_SECONDS = 1.0
_PROBE_SECONDS_IN_DOUBT = 0.2
_MOST_PROBES = 20
# With a look every fifth of a keep-alive, a dead link is noticed within 1.4 of them.
_SILENT_KEEPALIVES = 1.2
_UNREAD_BYTES = 128 * 1024
_BYTES_A_MESSAGE = 1024


@dataclass(frozen=True, slots=True)
class Message:
    """A message that came in. `retained` is set only on one that the broker had in store."""

    topic: str
    payload: bytes
    retained: bool
    late: bool = False
    """It may have been stuck in a stalled link."""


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
        *,
        stalled: bool = False,
    ) -> None:
        """`stalled` tells that the last connection ended in silence."""
        self._config = config
        self._filters = filters
        self._on_message = on_message
        self._loop = asyncio.get_running_loop()
        self._queued = self._delivered = 0
        self._freshness = Freshness(self._loop.time(), stalled=stalled)
        self._timer: asyncio.TimerHandle | None = None
        self._silence = 0.0
        self._socket: socket.socket | None = None
        self._accepted = False
        self._unread = 0
        self._read = threading.Event()
        self.silent = False
        """Whether it was ended because the broker said nothing."""
        self.fresh: asyncio.Future[None] = self._loop.create_future()
        """Done once commands are first taken as new."""
        self.ready: asyncio.Future[None] = self._loop.create_future()
        """Done once the broker has confirmed the subscriptions."""
        self.ended: asyncio.Future[str] = self._loop.create_future()
        """Gives the reason, with what to do about it."""
        client = self._client = Client(
            CallbackAPIVersion.VERSION2,
            client_id=f"vfdlink{secrets.token_hex(8)}",
            clean_session=True,
            protocol=MQTTv311,
            transport=config.transport,
            reconnect_on_failure=False,
        )
        if config.path is not None:
            client.ws_set_options(config.path)
        if config.username is not None:
            client.username_pw_set(config.username, config.password)
        client.will_set(*will, qos=1, retain=True)
        client.max_inflight_messages_set(0)  # With a limit, QoS 0 would overtake QoS 1.
        client.on_socket_open = self._opened
        client.on_unsubscribe = self._unsubscribed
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
        self.silent = self.silent or not self.ended.done()
        self._end("it does not answer. Check its host and port, and the network.")
        self._read.set()
        client = self._client
        # These make a cycle, and paho closes its wake-up sockets only when the client is freed.
        client.on_connect = client.on_subscribe = client.on_disconnect = None
        client.on_message = client.on_publish = None
        client.on_unsubscribe = client.on_socket_open = None
        if self._socket is not None:
            with contextlib.suppress(OSError):
                # Not a TLS socket's own method, which drops the encryption under paho's thread.
                socket.socket.shutdown(self._socket, socket.SHUT_RDWR)

    def _end(self, reason: str) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        if not self.ended.done():
            self.ended.set_result(reason)

    def _begin(self) -> None:
        if not self.ready.done() and not self.ended.done():
            self.ready.set_result(None)
            if not self._freshness.is_late(self._loop.time()):
                self.fresh.set_result(None)
            self._probe(0.0)

    def _probe(self, waited: float) -> None:
        # Counted, not read off the clock: after a pause of our own, a stop may be waiting unread.
        self._silence += waited
        keepalive = self._config.keepalive
        if self._silence > keepalive * _SILENT_KEEPALIVES:
            self.abort()
            return
        if self._freshness.unanswered < _MOST_PROBES:
            self._freshness.probed(self._loop.time())
            # Every broker must answer this, whatever its ACL, and nobody else sees it.
            self._client.unsubscribe(f"{self._config.base_topic}/bridge/probe")
        pause = _PROBE_SECONDS_IN_DOUBT if self._freshness.in_doubt else _PROBE_SECONDS
        pause = min(pause, keepalive / 5)
        self._timer = self._loop.call_later(pause, self._probe, pause)

    def _answered(self) -> None:
        self._silence = 0.0
        if self._freshness.unanswered:
            self._freshness.answered(self._loop.time())
        if not self._freshness.in_doubt and not self.fresh.done():
            self.fresh.set_result(None)

    def _deliver(self, topic: str, payload: bytes, retained: bool) -> None:
        if not self.ended.done():
            self._begin()  # A broker may send messages before it confirms the subscription.
            self._silence = 0.0
            late = self._freshness.is_late(self._loop.time())
            self._on_message(Message(topic, payload, retained, late))

    # The rest runs in other threads.

    def _hand_over(self, callback: Callable[..., None], *arguments: object) -> None:
        with contextlib.suppress(RuntimeError):  # The loop has closed.
            self._loop.call_soon_threadsafe(callback, *arguments)

    def _open(self) -> None:
        config = self._config
        try:
            if config.tls:
                self._client.tls_set_context(tls_context(config))
        except OSError as error:
            cause = f"a certificate file cannot be used any more ({error.strerror})."
            self._hand_over(self._end, f"{cause} Run 'vfdlink check' on the config.")
            return
        try:
            self._client.connect(config.host, config.port, config.keepalive)
        except (OSError, ValueError) as error:
            self._hand_over(self._end, refusals.unreachable(config, error))
            return
        if self.ended.done():
            self._client.disconnect()
        else:
            self._client.loop_start()

    def _opened(self, _: Client, __: Any, sock: Any) -> None:
        sock = getattr(sock, "_socket", sock)  # paho's WebSocket offers no other way to it.
        self._socket = sock
        with contextlib.suppress(OSError):
            # A result follows its state at once, and would wait 40 ms for its acknowledgement.
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _connected(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        if reason.is_failure:
            self._hand_over(self._end, refusals.refused(self._config, str(reason)))
        else:
            self._accepted = True
            client.subscribe([(topic, 1) for topic in self._filters])

    def _subscribed(
        self, _: Client, __: Any, ___: int, codes: list[ReasonCode], *____: Any
    ) -> None:
        if codes[0].is_failure:
            # A bridge that looks online but hears no stop is worse than one that is offline.
            self._hand_over(self._end, f"it does not let this user read {self._filters[0]}.")
        else:
            self._hand_over(self._begin)

    def _unsubscribed(self, *_: Any) -> None:
        self._hand_over(self._answered)

    def _received(self, _: Client, __: Any, message: MQTTMessage) -> None:
        with contextlib.suppress(UnicodeDecodeError):  # Such a topic names no drive.
            topic, payload = message.topic, bytes(message.payload)
            self._hand_over(self._deliver, topic, payload, bool(message.retain))
            self._unread += len(topic) + len(payload) + _BYTES_A_MESSAGE
        if self._unread > _UNREAD_BYTES:
            # Let the loop catch up, so that a flood waits on the broker and not in our memory.
            self._unread = 0
            self._read.clear()
            self._hand_over(self._read.set)
            while not (self.ended.done() or self._loop.is_closed() or self._read.wait(1)):
                pass

    def _published(self, *_: Any) -> None:
        self._delivered += 1

    def _disconnected(self, *_: Any) -> None:
        reason = "the connection was lost." if self._accepted else refusals.hung_up(self._config)
        self._hand_over(self._end, reason)
