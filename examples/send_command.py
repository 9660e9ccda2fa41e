"""Send one command to a drive, and wait for its result. Needs paho-mqtt 2.

    python send_command.py vfdlink/well_pump setpoint=40 run=on

A login is taken from MQTT_USERNAME and MQTT_PASSWORD. The exit status is 0 only for `ok`.
"""

import argparse
import json
import os
import sys
import time
import uuid

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion


def send(client: Client, drive: str, values: dict[str, str], timeout: float) -> dict[str, str]:
    """Return the result. The command is never sent twice: a late start is a start unasked."""
    command = {**values, "id": uuid.uuid4().hex}
    results = []

    def connected(client, userdata, flags, reason, properties):
        if reason.is_failure:
            results.append({"status": "rejected", "error": f"The broker says: {reason}."})
        else:
            client.subscribe(f"{drive}/result", qos=1)

    def subscribed(*_):  # Only now, or the result could come before we listen.
        client.publish(f"{drive}/set", json.dumps(command), qos=1, retain=False)

    def received(client, userdata, message):
        result = json.loads(message.payload)
        if result["id"] == command["id"]:  # Others' results arrive here too.
            results.append(result)

    client.on_connect, client.on_subscribe, client.on_message = connected, subscribed, received
    deadline = time.monotonic() + timeout
    while not results and time.monotonic() < deadline and client.loop(0.1) == 0:
        pass
    silence = "No result came. Check the drive's state, the bridge, and this user's rights."
    return results[0] if results else {"status": "unknown", "error": silence}


def main() -> int:
    parser = argparse.ArgumentParser(description="Send one command, and wait for its result.")
    parser.add_argument("drive", help="its topic, such as vfdlink/well_pump")
    parser.add_argument("values", nargs="+", metavar="KEY=VALUE")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--timeout", type=float, default=15, help="in seconds")
    arguments = parser.parse_args()
    values = dict(pair.partition("=")[::2] for pair in arguments.values)
    if len(values) < len(arguments.values):
        parser.error("a key is given twice")

    client = Client(CallbackAPIVersion.VERSION2)
    if username := os.environ.get("MQTT_USERNAME"):
        client.username_pw_set(username, os.environ.get("MQTT_PASSWORD"))
    try:
        client.connect(arguments.host, arguments.port)
    except OSError as error:
        sys.exit(f"Cannot reach the broker: {error}")
    result = send(client, arguments.drive, values, arguments.timeout)
    client.disconnect()
    print(json.dumps(result))
    return 0 if result["status"] == "ok" else 1


if __name__ == "__main__":
    sys.exit(main())
