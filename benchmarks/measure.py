"""One measurement: a task in a process of its own, so that its peak memory is its own and no cache is warm."""

import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

__all__ = ["GB", "Clock", "Measured", "Row", "measure", "time_command"]

GB = 10**9
_REPEAT_WITHIN = 12  # seconds


class Clock:
    """Times a ``with`` block."""

    seconds = 0.0

    def __enter__(self) -> None:
        self.seconds -= time.perf_counter()

    def __exit__(self, *error: object) -> None:
        self.seconds += time.perf_counter()


class Measured(NamedTuple):
    seconds: float
    peak: int
    value: Any


class Row(NamedTuple):
    """A line of the table. `agrees` is about the answer, and `met` about the target."""

    work: str
    ours: Measured
    agrees: bool
    target: str = ""
    met: bool = True
    beside: str = ""


def measure(task: Callable[..., Any], *arguments: Any) -> Measured:
    """Run ``task(clock, *arguments)``. A short task runs up to three times, and the quickest counts."""
    runs: list[Measured] = []
    deadline = time.monotonic() + _REPEAT_WITHIN
    while len(runs) < 3 and time.monotonic() < deadline:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            runs.append(pool.submit(_run, task, arguments).result())
    return min(runs, key=lambda run: run.seconds)


def time_command(command: Sequence[str | Path], environment: Callable[[], dict[str, str]] | None = None) -> Measured:
    """The quickest of five runs of a program, with its output. Its memory is not measured."""
    runs = []
    for _ in range(5):
        variables = environment() if environment else None
        with (clock := Clock()):
            output = subprocess.run(command, env=variables, capture_output=True, text=True, check=True).stdout
        runs.append(Measured(clock.seconds, 0, output))
    return min(runs)


def _run(task: Callable[..., Any], arguments: tuple[Any, ...]) -> Measured:
    value = task(clock := Clock(), *arguments)
    # On Linux, getrusage would include the peak of the process that started this one.
    if sys.platform == "linux" and (line := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())):
        return Measured(clock.seconds, 1024 * int(line[1]), value)
    return Measured(clock.seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, value)
