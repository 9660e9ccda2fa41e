"""The broker rig does what the bridge's tests rely on."""

import pytest
from paho.mqtt import MQTTException, publish, subscribe

from tests.rigs.mosquitto import Mosquitto


def test_it_comes_back_on_its_port_with_its_config(mosquitto: Mosquitto) -> None:
    mosquitto.restart("persistence true")
    publish.single("pump", "on", qos=1, retain=True, hostname=mosquitto.host, port=mosquitto.port)
    mosquitto.stop()
    with pytest.raises(ConnectionRefusedError):
        publish.single("pump", hostname=mosquitto.host, port=mosquitto.port)
    mosquitto.start()
    assert subscribe.simple("pump", hostname=mosquitto.host, port=mosquitto.port).payload == b"on"


def test_config_can_close_it_to_anonymous_clients(mosquitto: Mosquitto) -> None:
    mosquitto.restart("allow_anonymous false")
    with pytest.raises(MQTTException, match="Not authorized"):
        publish.single("pump", hostname=mosquitto.host, port=mosquitto.port)


def test_a_bad_config_shows_the_log(mosquitto: Mosquitto) -> None:
    with pytest.raises(RuntimeError, match="no_such_setting"):
        mosquitto.restart("no_such_setting 1")
