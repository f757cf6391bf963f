"""A progress bar for long work, on a terminal or in a notebook."""

import sys
import threading
import time
from html import escape
from types import TracebackType
from typing import Self

__all__ = ["Progress"]

_DELAY_SECONDS = 1.0
_REFRESH_SECONDS = 0.1
# Nested work shows one bar: that of whichever part turns out slow first.
_display = threading.Lock()


class Progress:
    """Context manager whose bar appears once the work has taken a second, and leaves no trace."""

    def __init__(self, description: str, total: float) -> None:
        self._description = description
        self._total = total
        self._done = 0.0
        self._due = time.monotonic() + _DELAY_SECONDS
        self._bar: _TerminalBar | _NotebookBar | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._bar is not None:
            try:
                self._bar.close()
            finally:
                _display.release()

    def advance(self, amount: float = 1) -> None:
        """Record that `amount` more of the total is done."""
        self._done += amount
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REFRESH_SECONDS
        if self._bar is None and (bar := _kind_of_bar()) and _display.acquire(blocking=False):
            try:
                self._bar = bar(self._description)
            finally:
                if self._bar is None:
                    _display.release()
        if self._bar is not None:
            self._bar.show(min(self._done / (self._total or 1), 1))


class _TerminalBar:
    def __init__(self, description: str) -> None:
        from rich import progress
        from rich.console import Console

        self._live = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            console=Console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._live.add_task(description, total=1)
        self._live.start()

    def show(self, share: float) -> None:
        self._live.update(self._task, completed=share, refresh=True)

    def close(self) -> None:
        self._live.stop()


class _NotebookBar:
    """Plain HTML, which needs no widgets."""

    def __init__(self, description: str) -> None:
        self._description = escape(description)
        self._handle = sys.modules["IPython.display"].display({"text/html": ""}, raw=True, display_id=True)

    def show(self, share: float) -> None:
        bar = f'{self._description} <progress value="{share:.3f}"></progress> {share:.0%}'
        self._handle.update({"text/html": bar}, raw=True)

    def close(self) -> None:
        self._handle.update({"text/html": ""}, raw=True)


def _kind_of_bar() -> type[_TerminalBar] | type[_NotebookBar] | None:
    if "IPython.display" in sys.modules and type(sys.stderr).__module__.startswith("ipykernel"):
        return _NotebookBar
    return _TerminalBar if sys.stderr is not None and sys.stderr.isatty() else None
