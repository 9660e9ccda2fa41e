"""Keep each drive's memory in a file, so that it outlasts the process."""

import asyncio
import contextlib
import hashlib
import json
import logging
import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import voluptuous as vol

from vfdbus.drive import Memory
from vfdbus.line import Port

_LOGGER = logging.getLogger(__name__)

_VERSION = 1
_LARGEST = 1 << 20
_SOON = 1.0
_LATER = 60.0
# A setpoint that follows a sensor never rests. It gets this many early saves in ten minutes.
_EARLY_SAVES = 10
_EARLY_PERIOD = 600.0


class Store:
    """The state folder. Trouble with it is reported, and stops nothing."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._disk = ThreadPoolExecutor(1, "state")
        self._files: list[_File] = []
        self._failing: set[Path] = set()

    async def memory(self, port: Port, address: int, model: str) -> Memory:
        """Return the memory of the drive of this model at this place, whatever its name."""
        owner = {"port": str(port), "address": address, "model": model}
        place = hashlib.sha256(str(port).encode()).hexdigest()[:12]
        path = self._folder / f"{place}-{address}-{model}.json"
        saved = await asyncio.get_running_loop().run_in_executor(
            self._disk, self._read, path, owner
        )
        self._files.append(file := _File(self, path, owner, saved))
        return file.memory

    async def close(self, timeout: float) -> None:
        """Save what is still unsaved, stops first."""
        files = sorted(self._files, key=lambda file: not file.urgent)
        if writes := [write for file in files if (write := file.flush())]:
            await asyncio.wait(writes, timeout=timeout)
        self._disk.shutdown(wait=False)

    def write(self, path: Path, content: dict[str, object]) -> asyncio.Future[bool]:
        """Replace a file, after the writes asked for earlier. Gives whether that worked."""
        return asyncio.get_running_loop().run_in_executor(self._disk, self._write, path, content)

    # The rest runs in the disk's thread.

    def _read(self, path: Path, owner: dict[str, object]) -> dict[str, Any] | None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with path.open("rb") as file:
                content = json.loads(file.read(_LARGEST))
            if content["version"] != _VERSION or content["drive"] != owner:
                raise ValueError(path)
            return Memory(content["memory"]).saved
        except FileNotFoundError:
            pass
        except OSError as error:
            self._report(path, error)
        except (ValueError, LookupError, TypeError, RecursionError, vol.Invalid):
            _LOGGER.warning(
                "%s is damaged, or from a newer release, and is set aside. The last setpoint of "
                "address %s on %s is forgotten, and so is a stop that had not reached it.",
                path,
                owner["address"],
                owner["port"],
            )
            with contextlib.suppress(OSError):
                path.replace(path.with_suffix(".damaged"))
        return None

    def _write(self, path: Path, content: dict[str, object]) -> bool:
        draft = path.with_suffix(".new")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with draft.open("w", encoding="ascii") as file:
                file.write(json.dumps(content, indent=2) + "\n")
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            self._report(path, error)
            # The old file would bring back a setpoint or a stop that no longer holds.
            for stale in (draft, path):
                with contextlib.suppress(OSError):
                    stale.unlink()
            return False
        _sync_folder(self._folder)
        self._failing.discard(path)
        return True

    def _report(self, path: Path, error: OSError) -> None:
        if not self._failing:
            _LOGGER.warning(
                "Cannot keep state in %s (%s). The bridge goes on, but a restart forgets setpoints "
                "and undelivered stops. Set state_dir to a folder that it can write.",
                self._folder,
                error.strerror,
            )
        self._failing.add(path)


class _File:
    """Decides when one drive's memory is written."""

    def __init__(
        self, store: Store, path: Path, owner: dict[str, object], saved: dict[str, Any] | None
    ) -> None:
        self._store = store
        self._path = path
        self._owner = owner
        self.memory = Memory(saved, self._changed)
        self._saved: dict[str, Any] | None = self.memory.saved
        self._stop = self.memory.get("stop")
        self._timer: asyncio.TimerHandle | None = None
        self._writing: asyncio.Future[bool] | None = None
        self._saves: deque[float] = deque(maxlen=_EARLY_SAVES)
        self._closed = False

    @property
    def urgent(self) -> bool:
        """A stop must not be forgotten, nor be remembered once a start has replaced it."""
        return bool(self.memory.get("stop") != self._stop)

    def flush(self) -> asyncio.Future[bool] | None:
        """Write for the last time."""
        self._closed = True
        self._save()
        return self._writing

    def _changed(self) -> None:
        if self._closed or self._writing is not None:
            return
        if self.urgent:
            self._save()
        elif self._timer is None and self.memory.saved != self._saved:
            loop = asyncio.get_running_loop()
            recent = sum(loop.time() - time < _EARLY_PERIOD for time in self._saves)
            self._timer = loop.call_later(_SOON if recent < _EARLY_SAVES else _LATER, self._save)

    def _save(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        if self.memory.saved == self._saved:
            return
        if not self.urgent:
            self._saves.append(asyncio.get_running_loop().time())
        self._saved, self._stop = self.memory.saved, self.memory.get("stop")
        content = {"version": _VERSION, "drive": self._owner, "memory": self._saved}
        self._writing = self._store.write(self._path, content)
        self._writing.add_done_callback(self._written)

    def _written(self, write: asyncio.Future[bool]) -> None:
        self._writing = None
        if write.cancelled() or not write.result():
            self._saved = None
        self._changed()


def _sync_folder(folder: Path) -> None:
    """Make a rename outlast a power cut. Windows cannot open a folder, and need not."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
