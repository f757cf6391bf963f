"""Writing a report's folder: all of it or nothing, and never over someone else's file."""

import hashlib
import re
from contextlib import ExitStack, suppress
from pathlib import Path

from mssig.cli.report.page import Page
from mssig.errors import InputError
from mssig.io.files import as_path, atomic_path
from mssig.labels import show_set

__all__ = ["check_folder", "write_folder"]

_PAGE = "report.html"
# The page ends with the checksums of itself and of the other files, by which a later run knows them untouched.
_RECORD = b"\n<!-- written by mssig report:"
_ENTRY = re.compile(r"^([0-9a-f]{64}) ([a-z0-9_-]+\.[a-z]+)$", re.MULTILINE)


def check_folder(name: str) -> Path:
    """The folder, if it exists or can be made."""
    folder = as_path(name)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists() or path.is_symlink())
    if not nearest.is_dir():
        raise InputError(f"Cannot write the report to {folder}: {nearest} is a file. Give --out a folder.")
    return folder


def write_folder(folder: Path, page: Page, force: bool) -> Path:
    """Write the page and its files, in place of those of an earlier report. Gives the path of the page."""
    files = page.files | {_PAGE: page.html().encode(errors="replace")}
    record = "".join(f"\n{_checksum(content)} {name}" for name, content in files.items())
    files[_PAGE] += _RECORD + f"{record}\n-->\n".encode()
    missing = [path for path in (folder.absolute(), *folder.absolute().parents) if not path.exists()]
    try:
        earlier = _untouched(folder)
        theirs = [name for name in files if (folder / name).exists() and name not in earlier]
        if theirs and not force:
            raise InputError(
                f"{folder} has the files {show_set(theirs, 6)}, which no earlier report left in that form. "
                "Choose another folder, or add --force to replace them."
            )
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as pending:  # Each is moved into place only once all are written, the page last.
            for name in reversed(files):
                pending.enter_context(atomic_path(folder / name)).write_bytes(files[name])
        for name in earlier - files.keys():
            (folder / name).unlink()
    except OSError as error:
        raise InputError(f"Cannot write the report to {folder}: {error.strerror or error}.") from None
    finally:
        for path in missing:
            with suppress(OSError):
                path.rmdir()  # It is empty only after a failure.
    return folder / _PAGE


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _untouched(folder: Path) -> set[str]:
    """The files that an earlier report wrote here and that have not changed since."""
    if not (folder / _PAGE).is_file():
        return set()
    page, _, record = (folder / _PAGE).read_bytes().rpartition(_RECORD)
    return {
        name
        for checksum, name in _ENTRY.findall(record.decode(errors="replace"))
        if (folder / name).is_file() and checksum == _checksum(page if name == _PAGE else (folder / name).read_bytes())
    }
