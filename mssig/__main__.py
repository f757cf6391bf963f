"""The command as a process of its own: ``mssig`` or ``python -m mssig``."""

import gc
import sys

from mssig.cli import main

# The imports make half a million objects that last. Python would search them for cycles after every 700 new ones.
_YOUNG_OBJECTS = 20_000
# If these are installed, xarray imports them to ask whether an array is theirs. None is, in any command.
_UNUSED = ("dask", "pint")


def run() -> int:
    """`main`, with savings that only the owner of a process may make. They are a quarter of a short run."""
    gc.set_threshold(_YOUNG_OBJECTS)
    for name in _UNUSED:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    status = main()
    gc.freeze()  # or the exit would search all objects again
    return status


if __name__ == "__main__":
    sys.exit(run())
