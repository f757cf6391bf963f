"""Loops compiled by numba, and running them on all cores. Importing this loads numba, which small problems avoid."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from typing import Any, TypeVar, cast

from mssig.errors import TooLargeError
from mssig.limits import room_for_compiler

if not room_for_compiler():
    raise TooLargeError(
        "A problem of this size needs compiled loops, and the cap on this process's address space leaves no room "
        "to load them. Raise the cap (ulimit -v) by 300 MB or more."
    )

from numba import njit

__all__ = ["cores", "in_parts", "kernel"]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Simple operations in one part: about a millisecond, which is ten times what starting a thread takes.
_WORK_OF_A_PART = 2**20


def kernel(function: _Function) -> _Function:
    """Compile on first use, to run without the GIL. The code is cached if some folder can be written.

    Let a kernel fill arrays that it is given: if Ctrl-C arrives while numba hands back a tuple of arrays,
    the interrupt turns into a `SystemError`.
    """
    try:
        return cast(_Function, njit(cache=True, nogil=True)(function))
    except RuntimeError:  # numba found no folder for its cache
        return cast(_Function, njit(nogil=True)(function))


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parts(function: Callable[..., object], arguments: Sequence[object], items: int, *, work: float) -> None:
    """Call ``function(*arguments, start, stop)`` on ranges that make up ``range(items)``, on all cores.

    `work` is roughly the number of simple operations for all items. Different items must write to different places.
    Ctrl-C is heard between parts, and no thread outlives the call.
    """
    count = max(1, min(items, int(work // _WORK_OF_A_PART)))
    if count == 1:
        function(*arguments, 0, items)
        return
    waiting = deque(pairwise(items * part // count for part in range(count + 1)))

    def take_parts() -> None:
        while True:
            try:
                start, stop = waiting.popleft()
            except IndexError:
                return
            function(*arguments, start, stop)

    helpers = min(count, cores()) - 1
    if not helpers:
        take_parts()
        return
    running: list[Future[None]] = []
    with ThreadPoolExecutor(helpers) as pool:
        try:
            with suppress(RuntimeError):  # under a cap on threads or on memory, fewer threads do the work
                for _ in range(helpers):
                    running.append(pool.submit(take_parts))
            take_parts()
        finally:
            waiting.clear()
    for future in running:
        future.result()
