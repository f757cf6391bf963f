"""The release that speed and memory are compared with, measured in the same run."""

import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.measure import Measured, measure

__all__ = ["COMMIT", "measure_release", "release_folder"]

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


def _in_release(clock: object, folder: str, task: Callable[..., Any], *arguments: Any) -> Any:
    import mssig

    if not Path(mssig.__file__).is_relative_to(folder):
        raise RuntimeError(f"Meant to measure the release, but imported {mssig.__file__}.")
    return task(clock, *arguments)
