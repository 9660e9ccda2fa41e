"""Read the profile files. All of this blocks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..text.document import Document, read_document
from ..text.scalars import shown, suggestion
from .build import build_profile
from .model import Key, Profile
from .schema import KEYS

_HERE = Path(__file__).parent


@cache
def _vocabulary() -> Mapping[str, Key]:
    entries = read_document(_HERE / "keys.yaml").validate(KEYS)
    return {name: Key(**entry) for name, entry in entries.items()}


def _built_in_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_HERE.glob("models/*.yaml"))}


def _build(document: Document) -> Profile:
    return document.validate(partial(build_profile, vocabulary=_vocabulary()))


@cache
def _built_in() -> Mapping[str, Profile]:
    files = _built_in_files()
    return MappingProxyType({name: _build(read_document(path)) for name, path in files.items()})


def load_profiles(*files: Path) -> Mapping[str, Profile]:
    """Return the built-in profiles and those in a user's files, by id. Raises `ConfigError`."""
    if not files:
        return _built_in()
    own: dict[str, Document] = {}
    for document in map(read_document, files):
        name = _name(document, "id")
        if name is None:
            raise document.error(["id"], "a profile needs an id of its own, such as my_drive.")
        if name in _built_in() or name in own:
            holder = own[name].source if name in own else "a built-in profile"
            raise document.error(["id"], f"{holder} has this id too. To adjust it, use 'extends'.")
        own[name] = document
    extra = {name: _build(_extended(document, own, (name,))) for name, document in own.items()}
    return {**_built_in(), **extra}


def _name(document: Document, key: str) -> str | None:
    name = document.data.get(key) if isinstance(document.data, dict) else None
    return name.strip().lower() if isinstance(name, str) else None


def _extended(document: Document, own: Mapping[str, Document], chain: tuple[str, ...]) -> Document:
    """Lay a document over the one that it extends. Errors still point into the upper one."""
    name = _name(document, "extends")
    if name is None:
        return document
    files = _built_in_files()
    if name in chain or len(chain) > 8:
        raise document.error(["extends"], "this leads in a circle, or through over 8 profiles.")
    if name in own:
        base = _extended(own[name], own, (*chain, name))
        _build(base)  # So that the base's errors name the base's file.
    elif name in files:
        base = read_document(files[name])
    else:
        known = suggestion(name, [*files, *own])
        raise document.error(["extends"], f"there is no profile {shown(name)}. {known}")
    return replace(document, data=_merged(base.data, document.data))


def _merged(base: Any, change: Any) -> Any:
    """Groups merge key by key. Anything else replaces, and an empty value removes."""
    if not isinstance(base, dict) or not isinstance(change, dict):
        return change
    # F0-02 and f0-02, or 0x10 and 0X10, must not end up side by side.
    spelt = {key.lower(): key for key in change}
    kept = {spelt.get(key.lower(), key): value for key, value in base.items()}
    return kept | {key: _merged(kept.get(key), value) for key, value in change.items()}
