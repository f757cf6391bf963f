"""Adjustable limits, checked before the work or the allocation that would pass them."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, suppress
from math import inf
from pathlib import Path

from mssig.errors import InputError, TooLargeError, suggestion

__all__ = [
    "check",
    "check_memory",
    "free_address_space",
    "free_memory",
    "get_limits",
    "limit",
    "memory_budget",
    "room_for_compiler",
    "set_limits",
    "too_large",
]

_DEFAULTS = {
    "file_size": 256 * 2**20,
    "nesting_depth": 10_000,
    "components": 100_000,
    "function_calls": 2**22,
    "bdd_nodes": 2**25,
    "diagram_width": 5_000_000,
    "diagram_nodes": 200_000_000,
    "tensor_entries": 20_000_000,
    "operations": 2 * 10**12,
    "memory": 0,  # zero stands for most of what is free
}
_ESTIMATORS = (
    "estimate the result with ms.estimate_signature, ms.estimate_joint_signature or "
    "ms.estimate_survival_signature (--samples on the command line)"
)
# Asking the operating system costs more than a small problem does.
_ALWAYS_FREE = 32 * 2**20
_COMPILER_BYTES = 2**28  # of address space: numba takes 200 MiB to load, and some more to compile
_CAP_FILES = {"cgroup": "memory.limit_in_bytes", "cgroup2": "memory.max"}
_chosen: dict[str, int] = {}


def limit(name: str) -> int:
    """The limit in force: from `set_limits`, or else the environment, or else the default."""
    if name in _chosen:
        return _chosen[name]
    text = os.environ.get(_variable(name))
    return _DEFAULTS[name] if text is None else _whole(text, _variable(name))


def get_limits() -> dict[str, int]:
    """The limits in force, by name.

    Each comes from `set_limits`, or else from the environment variable ``MSSIG_LIMIT_<NAME>``, or else is the default.

    Returns
    -------
    dict of str to int
        ``file_size``
            The bytes of an input file.
        ``nesting_depth``
            Brackets in an expression, and nested elements in a file.
        ``components``
            The components of a system.
        ``function_calls``
            Calls of your function or claim.
        ``bdd_nodes``
            The nodes set aside for combining gates.
        ``diagram_width``, ``diagram_nodes``
            The nodes of one layer of a decision diagram, and of all its layers.
        ``tensor_entries``
            The entries of a result, or of a table behind it.
        ``operations``
            The arithmetic of one sweep.
        ``memory``
            The bytes that one step may allocate: by default, four fifths of what the process can still get.

    Examples
    --------
    >>> ms.get_limits()["components"]
    100000
    """
    return {name: limit(name) for name in _DEFAULTS} | {"memory": memory_budget()}


def set_limits(**limits: float | str) -> AbstractContextManager[object]:
    """Change limits: for good when called plainly, or for the length of a ``with`` block.

    Parameters
    ----------
    **limits : int, float or str
        A positive number for each limit to change, by its name in `get_limits`. It takes precedence over the
        environment variable ``MSSIG_LIMIT_<NAME>``.

    Returns
    -------
    context manager
        Leaving it restores the earlier limits. The change holds from the call, in all threads.

    Raises
    ------
    InputError
        If a name is unknown or a value is not a positive number. No limit is then changed.

    Examples
    --------
    >>> with ms.set_limits(components=3):
    ...     ms.series(4)
    Traceback (most recent call last):
    mssig.errors.TooLargeError: The system has 4 components, past the limit components = 3. ...
    """
    for name in limits:
        if name not in _DEFAULTS:
            known = ", ".join(_DEFAULTS)
            raise InputError(f"Unknown limit {name!r}.{suggestion(name, _DEFAULTS)} The limits are {known}.")
    restore = ExitStack()
    restore.callback(_chosen.update, dict(_chosen))
    restore.callback(_chosen.clear)
    _chosen.update({name: _whole(value, f"The limit {name}") for name, value in limits.items()})
    return restore


def too_large(name: str, what: str, instead: str | None = _ESTIMATORS) -> TooLargeError:
    """The error for passing the limit `name`. `what` opens the sentence and `instead` closes the advice."""
    value = memory_budget() if name == "memory" else limit(name)
    alternative = f", or {instead}" if instead else ""
    return TooLargeError(
        f"{what}, past the limit {name} = {value:,}. Raise it with ms.set_limits({name}=...) or the "
        f"environment variable {_variable(name)}{alternative}."
    )


def check(name: str, needed: float, what: str, instead: str | None = _ESTIMATORS) -> None:
    """Raise `TooLargeError` if `needed` passes the limit. A ``{}`` in `what` stands for the amount."""
    if needed > limit(name):
        raise too_large(name, what.replace("{}", _amount(needed), 1), instead)


def check_memory(needed: float, what: str, instead: str | None = _ESTIMATORS) -> None:
    """Raise `TooLargeError` unless `needed` more bytes can be allocated for `what`."""
    if (needed > _ALWAYS_FREE or limit("memory")) and needed > memory_budget():
        raise too_large("memory", f"{what} needs {_amount(needed)} bytes", instead)


def memory_budget() -> int:
    """The bytes that one step may allocate: the user's limit, or four fifths of what this process can get."""
    return limit("memory") or free_memory() * 4 // 5


def free_memory() -> int:
    """The bytes that this process can still get, within the machine, ``ulimit`` and its control groups."""
    import psutil

    used = psutil.Process().memory_info()
    free = [psutil.virtual_memory().available, free_address_space()]
    if sys.platform != "win32":
        import resource

        if (cap := resource.getrlimit(resource.RLIMIT_DATA)[0]) != resource.RLIM_INFINITY:
            free.append(cap - getattr(used, "data", 0))
    free += [cap - used.rss for cap in _control_group_caps(Path("/proc/self"))]
    return max(0, int(min(free)))


def free_address_space() -> float:
    """The bytes that ``ulimit -v`` still allows, which also count what is only reserved. Without it, infinity."""
    if sys.platform == "win32":
        return inf
    import resource

    if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) == resource.RLIM_INFINITY:
        return inf
    import psutil

    return float(cap - psutil.Process().memory_info().vms)


def room_for_compiler() -> bool:
    """Whether numba is loaded, or can be. If it is tried without room, it may abort the process."""
    return "numba" in sys.modules or free_address_space() >= _COMPILER_BYTES


def _control_group_caps(process: Path) -> Iterator[int]:
    """The caps on memory of a Linux process's control group, and of every group above it that can be seen."""
    try:
        memberships = os.fsdecode((process / "cgroup").read_bytes()).splitlines()
        mounts = os.fsdecode((process / "mountinfo").read_bytes()).splitlines()
    except OSError:
        return
    # cgroups(7): a line is "number:controllers:path", and version 2 names no controllers.
    groups = {}
    for line in memberships:
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = Path(path)
    # proc_pid_mountinfo(5): the fourth field is the group at the top of the mount, and the fifth is its folder.
    for line in mounts:
        mount, _, system = line.partition(" - ")
        kind = system.partition(" ")[0]
        if kind in groups:
            top, folder = mount.split()[3:5]
            within = groups[kind].relative_to(top) if groups[kind].is_relative_to(top) else Path()
            for group in (within, *within.parents):
                with suppress(OSError, ValueError):  # the file may be missing, or say "max"
                    yield int(Path(folder, group, _CAP_FILES[kind]).read_text())


def _variable(name: str) -> str:
    return f"MSSIG_LIMIT_{name.upper()}"


def _amount(number: float) -> str:
    whole = int(min(number, 10**300))
    return f"{whole:,}" if whole < 10**15 else f"more than 10^{len(str(whole - 1)) - 1}"


def _whole(value: float | str, what: str) -> int:
    with suppress(TypeError, ValueError, OverflowError):
        if (number := int(float(value))) > 0:
            return number
    raise InputError(f"{what} must be a positive number, not {value!r}.")
