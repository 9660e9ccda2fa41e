"""The installed release."""

from functools import cache
from importlib.metadata import PackageNotFoundError, version


@cache
def release() -> str:
    """Return the version number."""
    try:
        return version("vfdlink")
    except PackageNotFoundError:
        return "unknown"
