"""Ctrl-C ends the command, whatever it was doing."""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from mssig.errors import INTERRUPTED

__all__ = ["interruptibly"]

_PATIENCE_SECONDS = 1.0


def interruptibly(command: Callable[[], int]) -> int:
    """The command's status, or 130 after Ctrl-C.

    Python drops an interrupt that lands in a finalizer or a callback, and libraries catch it or turn it into another
    error. So the signal itself is recorded, and is repeated until the command has ended.
    """
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        return command()
    reminders: list[threading.Timer] = []
    running = True

    def on_interrupt(*_: object) -> None:
        reminders.append(threading.Timer(_PATIENCE_SECONDS, _thread.interrupt_main))
        if running:
            reminders[-1].start()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, on_interrupt)
    try:
        status = command()
    except BaseException:
        if not reminders:
            raise
    finally:
        running = False
        for reminder in reminders:
            reminder.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if not reminders:
        return status
    if any(thread.name == "mssig-gates" for thread in threading.enumerate()):
        # An orderly exit would have to wait for the gate at hand, which can take a minute.
        with suppress(OSError):
            sys.stderr.flush()
        os._exit(INTERRUPTED)
    return INTERRUPTED
