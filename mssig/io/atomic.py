"""Output that appears whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mssig.errors import InputError
from mssig.io.files import FilePath, as_path

__all__ = ["atomic_path"]


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Give a temporary path beside `path`, with its suffix, and move it into place if the block succeeds.

    A file that is replaced keeps its permissions, and a symbolic link is written through.
    """
    named = as_path(path)
    try:
        target = Path(os.path.realpath(named))
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {named}: it is a folder or a device. Give the name of a file.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {named}: the folder {target.parent} does not exist. Create it first.")
        temporary = target.with_name(f".mssig-{secrets.token_hex(8)}{named.suffix}")
        temporary.touch(exist_ok=False)
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink()
    except OSError as error:
        raise InputError(f"Cannot write {named}: {error.strerror or error}.") from None
