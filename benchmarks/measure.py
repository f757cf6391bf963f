"""One measurement: a task in a process of its own, so that its peak memory is its own and no cache is warm."""

import os
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

__all__ = ["CPU_TIME", "GB", "Clock", "Measured", "Row", "measure", "only_when_named", "time_command"]

_Case = TypeVar("_Case")

GB = 10**9
#: If this environment variable is set, clocks add up processor time, which other programs disturb less.
CPU_TIME = "MSSIG_BENCHMARK_CPU_TIME"
_SHORT = 8  # seconds; a first run may also have had to compile a loop


class Clock:
    """Times a ``with`` block."""

    seconds = 0.0

    def __enter__(self) -> None:
        self.seconds -= _now()

    def __exit__(self, *error: object) -> None:
        self.seconds += _now()


class Measured(NamedTuple):
    """`release` is the same measurement of the release, where one was made."""

    seconds: float
    peak: int
    value: Any
    release: "Measured | None" = None


class Row(NamedTuple):
    """A line of the table. `agrees` is about the answer, and `met` about the target."""

    work: str
    ours: Measured
    agrees: bool
    target: str = ""
    met: bool = True
    beside: str = ""


def only_when_named(case: _Case) -> _Case:
    """Mark a case as too long for the default run."""
    vars(case)["only_when_named"] = True
    return case


def measure(task: Callable[..., Any], *arguments: Any) -> Measured:
    """Run ``task(clock, *arguments)``. A short task runs twice, and the quicker counts."""

    def once() -> Measured:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            return pool.submit(_run, task, arguments).result()

    first = once()
    return min(first, once(), key=lambda run: run.seconds) if first.seconds < _SHORT else first


def time_command(command: Sequence[str | Path], environment: Callable[[], dict[str, str]] | None = None) -> Measured:
    """The quickest of up to five runs of a program, with its output. Its memory is not measured."""
    runs: list[Measured] = []
    deadline = time.monotonic() + 1.5 * _SHORT
    while len(runs) < 5 and time.monotonic() < deadline:
        variables = environment() if environment else None
        with (clock := Clock()):
            output = subprocess.run(command, env=variables, capture_output=True, text=True, check=True).stdout
        runs.append(Measured(clock.seconds, 0, output))
    return min(runs, key=lambda run: run.seconds)


def _now() -> float:
    if CPU_TIME not in os.environ:
        return time.perf_counter()
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _run(task: Callable[..., Any], arguments: tuple[Any, ...]) -> Measured:
    value = task(clock := Clock(), *arguments)
    # On Linux, getrusage would include the peak of the process that started this one.
    if sys.platform == "linux" and (line := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())):
        return Measured(clock.seconds, 1024 * int(line[1]), value)
    return Measured(clock.seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, value)
