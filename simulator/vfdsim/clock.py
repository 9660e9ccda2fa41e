"""Time for the simulator: always an asyncio loop's, and a loop that skips the waiting."""

import asyncio
import selectors
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

_T = TypeVar("_T")


class _SkippingSelector(selectors.DefaultSelector):
    def __init__(self) -> None:
        super().__init__()
        self.now = 0.0
        self.threads_at_work = 0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout == 0:
            return super().select(0)
        if timeout is None or self.threads_at_work:
            return super().select(None)
        events = super().select(0)
        if not events:
            self.now += timeout
        return events


class VirtualLoop(asyncio.SelectorEventLoop):
    """A loop whose clock starts at 0 and jumps to the next timer instead of sleeping.

    The clock stands still while an executor job runs, so that loading a file takes no time.
    """

    def __init__(self) -> None:
        self._skipper = _SkippingSelector()
        super().__init__(self._skipper)

    def time(self) -> float:
        return self._skipper.now

    def run_in_executor(  # type: ignore[override]
        self, executor: Any, func: Callable[..., _T], *args: Any
    ) -> asyncio.Future[_T]:
        job = super().run_in_executor(executor, func, *args)
        self._skipper.threads_at_work += 1
        job.add_done_callback(self._job_done)
        return job

    async def shutdown_default_executor(self, *args: Any, **kwargs: Any) -> None:
        # Newer Pythons put a time-out on this, which a jump of the clock would trip.
        self._skipper.threads_at_work += 1
        try:
            await super().shutdown_default_executor(*args, **kwargs)
        finally:
            self._skipper.threads_at_work -= 1

    def _job_done(self, _job: object) -> None:
        self._skipper.threads_at_work -= 1


def run_virtual(main: Coroutine[Any, Any, _T]) -> _T:
    """Like `asyncio.run`, on a new virtual loop."""
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(main)


class Stopwatch:
    """Measures loop time for an object that may be made before its loop runs."""

    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._last = 0.0

    def lap(self) -> float:
        """Return the seconds since the last lap."""
        if self._loop is None or not self._loop.is_running():
            self._follow_running_loop()
        if self._loop is None:
            return 0.0
        before, self._last = self._last, self._loop.time()
        return self._last - before

    def _follow_running_loop(self) -> None:
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return
        if loop is not self._loop:
            self._loop, self._last = loop, loop.time()
