"""A progress bar for long work, on a terminal or in a notebook."""

import sys
import threading
import time
from types import TracebackType
from typing import Any, Self

__all__ = ["Progress"]

_DELAY_SECONDS = 1.0
# Nested work shows one bar: that of whichever part turns out slow first.
_display = threading.Lock()


class Progress:
    """Context manager whose bar appears once the work has taken a second, and leaves no trace."""

    def __init__(self, description: str, total: float) -> None:
        self._description, self._total, self._done = description, total, 0.0
        self._due = time.monotonic() + _DELAY_SECONDS
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._bar is not None:
            try:
                self._bar.stop()
            finally:
                _display.release()

    def advance(self, amount: float = 1) -> None:
        """Record that `amount` more of the total is done."""
        self._done += amount
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + 0.1
        if self._bar is None and _watched() and _display.acquire(blocking=False):
            self._open()
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=self._done, refresh=True)

    def _open(self) -> None:
        from rich import progress
        from rich.console import Console

        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._bar.add_task(self._description, total=self._total)
        self._bar.start()


def _watched() -> bool:
    if "ipykernel" in sys.modules and type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()
