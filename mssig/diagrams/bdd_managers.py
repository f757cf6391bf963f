"""OxiDD's managers, and the threads that work in them."""

import atexit
import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from math import inf
from typing import TypeVar

from oxidd.bdd import BDDManager

from mssig import limits
from mssig.errors import INTERRUPTED
from mssig.progress import Progress

__all__ = ["BYTES_PER_NODE", "MODEST_CAPACITY", "SMALL_CAPACITY", "managed", "on_deep_stack", "stack_for"]

_Result = TypeVar("_Result")

#: The nodes of a manager that is used again. Work that needs more outlasts the ending of the previous threads.
SMALL_CAPACITY = 2**15
MODEST_CAPACITY = 2**18  # within it, a computation ends before anyone reaches for Ctrl-C
BYTES_PER_NODE = 64  # the node, its unique table with room to grow, and its share of the operation cache
_SMALL_CACHE = 2**14  # entries, which every reuse of a manager has to clear
_MOST_KEPT_VARIABLES = 2000  # a manager never loses a variable, and each slows down its reuse
_M_ARENA_MAX = -8  # of mallopt(3)
_MEBIBYTE = 2**20  # a multiple of every system's page, as the size of a stack must be

_settings = threading.Lock()
# Each manager starts two threads, which end some time after it. A loop of small problems would pile them up,
# so small managers are used again. They are listed by process, since a fork does not copy their threads.
_idle: dict[int, list[BDDManager]] = {}
_abandoned: list[threading.Thread] = []


def stack_for(variables: int) -> int:
    """Bytes of stack. OxiDD recurses once for each variable, in frames of less than 1 KiB."""
    return _MEBIBYTE * (17 + variables // 1024)


@contextmanager
def managed(capacity: int, variables: int) -> Iterator[BDDManager]:
    """An empty manager with at least so many variables. None of its functions may outlast the block."""
    reusable = capacity == SMALL_CAPACITY and variables <= _MOST_KEPT_VARIABLES
    idle = _idle.setdefault(os.getpid(), []) if reusable else []
    try:
        manager = idle.pop()
        manager.gc()
    except IndexError:
        manager = _new_manager(capacity, stack_for(variables))
    manager.add_vars(max(0, variables - manager.num_vars()))
    yield manager
    idle.append(manager)  # not reached after an error, when a thread may still be at work in it


def on_deep_stack(compute: Callable[[], _Result], stack: int, done: Callable[[], float]) -> _Result:
    """Run on another thread, while this one stays free to show progress and to hear Ctrl-C."""
    future: Future[_Result] = Future()

    def work() -> None:
        try:
            future.set_result(compute())
        except BaseException as error:
            # Without its traceback, the error does not keep a full manager alive.
            future.set_exception(error.with_traceback(None))

    thread = threading.Thread(target=work, name="mssig-gates", daemon=True)
    try:
        with _settings:
            usual = threading.stack_size(stack)
            try:
                thread.start()
            except RuntimeError:
                raise limits.too_large("memory", f"No thread with a stack of {stack:,} bytes can start") from None
            finally:
                threading.stack_size(usual)
        with Progress("Combining the gates", 1.0) as progress:
            shown = 0.0
            while wait([future], timeout=0.1).not_done:
                share = done()
                progress.advance(share - shown)
                shown = share
        thread.join()
    finally:
        if thread.is_alive():
            _abandoned[:] = [thread, *(other for other in _abandoned if other.is_alive())]
    return future.result()


@atexit.register
def _await_abandoned() -> None:
    """An operation of OxiDD cannot be stopped, and one that returns while Python shuts down crashes the process."""
    try:
        for thread in _abandoned:
            thread.join()
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)


def _new_manager(capacity: int, stack: int) -> BDDManager:
    # OxiDD aborts the process if its threads cannot start, or cannot allocate. A larger capacity has been cut to fit.
    needed = 2 * stack + BYTES_PER_NODE * min(capacity, MODEST_CAPACITY)
    if needed > (free := limits.free_memory()):
        raise limits.too_large("memory", f"Combining the gates needs {needed:,} bytes, and {free:,} are free")
    if sys.platform == "linux" and limits.free_address_space() < inf:
        # glibc would reserve 64 MiB of address space for each new thread's own heap.
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    cache = _SMALL_CACHE if capacity <= SMALL_CAPACITY else min(capacity, 2**23)
    # Left alone, OxiDD reserves a gigabyte of stack for its worker, which counts against a cap on memory.
    with _settings:
        ours = "OXIDD_STACK_SIZE" not in os.environ
        os.environ.setdefault("OXIDD_STACK_SIZE", str(stack))
        try:
            return BDDManager(max(capacity, 16), cache, 1)
        finally:
            if ours:
                del os.environ["OXIDD_STACK_SIZE"]
