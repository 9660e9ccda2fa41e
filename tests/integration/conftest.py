"""Makes Home Assistant's pytest plugin load our integration and let it use loopback."""

import pytest
import pytest_socket

# The plugin has a `custom_components` of its own, and the first one imported wins.
import custom_components  # noqa: F401


@pytest.fixture(autouse=True)
def _loopback_sockets(socket_enabled: None) -> None:
    pytest_socket.socket_allow_hosts(["127.0.0.1"], allow_unix_socket=True)


@pytest.fixture(autouse=True)
def _our_integration(_loopback_sockets: None, request: pytest.FixtureRequest) -> None:
    if "recorder_mock" in request.fixturenames:
        request.getfixturevalue("recorder_mock")  # It refuses to start after `hass`.
    if "hass" in request.fixturenames:
        request.getfixturevalue("enable_custom_integrations")
