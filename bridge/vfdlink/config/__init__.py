"""The bridge's config file."""

from .effective import effective
from .loader import load_config
from .model import Config, DriveConfig, LineConfig, MqttConfig

__all__ = ["Config", "DriveConfig", "LineConfig", "MqttConfig", "effective", "load_config"]
