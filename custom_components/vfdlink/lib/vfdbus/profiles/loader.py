"""Read the profile files. All of this blocks."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from types import MappingProxyType

from ..text.document import read_document
from .build import build_profile
from .model import Key, Profile
from .schema import KEYS

_HERE = Path(__file__).parent


@cache
def _vocabulary() -> Mapping[str, Key]:
    entries = read_document(_HERE / "keys.yaml").validate(KEYS)
    return {name: Key(**entry) for name, entry in entries.items()}


@cache
def load_profiles() -> Mapping[str, Profile]:
    """Return every model's profile by its id."""
    build = partial(build_profile, vocabulary=_vocabulary())
    profiles = (read_document(path).validate(build) for path in sorted(_HERE.glob("models/*.yaml")))
    return MappingProxyType({profile.id: profile for profile in profiles})
