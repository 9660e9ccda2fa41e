"""What every test shares: repeatable property tests, and the rigs."""

import gc

from hypothesis import HealthCheck, settings

from tests.rigs.mosquitto import mosquitto

__all__ = ["mosquitto"]

# Nothing here may depend on the machine's speed: the suite runs on more workers than cores.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Keep the garbage collector's pauses short, or the simulator would answer too late."""
    gc.freeze()
