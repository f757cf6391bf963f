"""A file format is a reader in a table by suffix. Each kind of file has one such table."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from mssig.io.files import first_bytes

__all__ = ["Format", "by_suffix", "listed_suffixes"]

_Reader = TypeVar("_Reader")
_Value = TypeVar("_Value")

_HEAD = 4096  # bytes; room for an XML declaration and a licence above the root element


@dataclass(frozen=True)
class Format(Generic[_Reader]):
    """A reader. If its suffix is borrowed from another kind of file, `mark` is what tells its files from those."""

    read: _Reader
    mark: bytes = b""

    def is_marked_in(self, path: Path) -> bool:
        """Whether the format has a mark, and it stands near the start of this file."""
        return bool(self.mark) and self.mark in first_bytes(path, _HEAD)


def by_suffix(table: Mapping[str, _Value], path: Path) -> _Value | None:
    """The entry for the longest suffix that the table has, in any letter case: ``.xml.gz`` comes before ``.gz``."""
    last = path.suffix.lower()
    fitting = [suffix for suffix in table if last and path.name.lower().endswith(suffix)]
    return table[max(fitting, key=len)] if fitting else None


def listed_suffixes(table: Mapping[str, Format[_Reader]]) -> str:
    """The suffixes as a message offers them, without those that are borrowed."""
    return ", ".join(suffix for suffix, entry in table.items() if not entry.mark)
