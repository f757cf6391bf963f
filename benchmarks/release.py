"""The release that speed and memory are compared with, measured in the same run."""

import compileall
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.measure import Measured, measure, time_command

__all__ = [
    "COMMIT",
    "measure_both",
    "measure_release",
    "release_folder",
    "same_as_release",
    "share_of_release",
    "time_both_commands",
]

COMMIT = "682d8ed"
_PROJECT = Path(__file__).parents[1]


def release_folder() -> Path:
    """The folder with the release's ``mssig/`` and ``data/``, unpacked from git on first use."""
    folder = _PROJECT / "build" / f"release-{COMMIT}"
    if not folder.exists():
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            archive, unpacked = Path(scratch, "release.tar"), Path(scratch, "release")
            command = ["git", "archive", f"--output={archive}", COMMIT, "mssig", "data"]
            if subprocess.run(command, cwd=_PROJECT, check=False).returncode:
                raise FileNotFoundError(f"git cannot give the commit {COMMIT}")
            with tarfile.open(archive) as files:
                files.extractall(unpacked, filter="data")
            unpacked.rename(folder)
    return folder


def measure_release(task: Callable[..., Any], *arguments: Any) -> Measured:
    """As `measure`, in a process where ``import mssig`` gives the release.

    The task's module may import only what the release has, and its value must be of plain types.
    """
    folder = str(release_folder())
    sys.path.insert(0, folder)  # a spawned process starts with this path
    try:
        return measure(_in_release, folder, task, *arguments)
    finally:
        sys.path.remove(folder)


def measure_both(task: Callable[..., Any], *arguments: Any) -> Measured:
    """As `measure`, together with the release's measurement of the same task."""
    return measure(task, *arguments)._replace(release=measure_release(task, *arguments))


def time_both_commands(
    arguments: Callable[[str], Sequence[str | Path]], variables: Callable[[], dict[str, str]] = dict
) -> Measured:
    """The whole command ``mssig``, with ``arguments("ours")`` here and ``arguments("release")`` in the release."""

    def timed(side: str, folder: Path) -> Measured:
        compileall.compile_dir(folder / "mssig", quiet=1)  # as installing does
        command = [sys.executable, "-P", "-m", "mssig", *arguments(side)]
        return time_command(command, lambda: os.environ | variables() | {"PYTHONPATH": str(folder)})

    return timed("ours", _PROJECT)._replace(release=timed("release", release_folder()))


def same_as_release(ours: Measured) -> bool:
    """Whether the release gave the same answer."""
    return ours.release is not None and bool(ours.value == ours.release.value)


def share_of_release(ours: Measured) -> float:
    """Our time, as a multiple of the release's."""
    assert ours.release is not None
    return ours.seconds / ours.release.seconds


def _in_release(clock: object, folder: str, task: Callable[..., Any], *arguments: Any) -> Any:
    import mssig

    if not Path(mssig.__file__).is_relative_to(folder):
        raise RuntimeError(f"Meant to measure the release, but imported {mssig.__file__}.")
    return task(clock, *arguments)
