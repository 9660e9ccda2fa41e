"""The `vfdlink` command and the MQTT bridge."""
