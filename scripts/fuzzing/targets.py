"""What is fuzzed."""

from collections.abc import Callable
from typing import NamedTuple

from . import frames, links, texts


class Target(NamedTuple):
    check: Callable[[bytes], bool]
    """Returns whether the bytes were understood. Whatever it raises is a finding."""
    seeds: Callable[[], list[bytes]]
    """Inputs that are understood."""
    longest: int


TARGETS = {
    "modbus_rtu": Target(frames.modbus_rtu, frames.modbus_rtu_seeds, 1100),
    "modbus_tcp": Target(frames.modbus_tcp, frames.modbus_tcp_seeds, 600),
    "sunfar": Target(frames.sunfar, frames.sunfar_seeds, 1100),
    "link": Target(links.babble, links.seeds, 2048),
    "command": Target(texts.command, texts.command_seeds, 20_000),
    "config": Target(texts.config, texts.config_seeds, 8192),
    "profile": Target(texts.profile, texts.profile_seeds, 16_384),
    "backup": Target(texts.backup, texts.backup_seeds, 4096),
}
