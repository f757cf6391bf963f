"""Files in and out: the one place where they become text, and output that appears whole or not at all."""

import codecs
import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

from mssig import limits
from mssig.errors import InputError, suggestion, warn
from mssig.labels import Label

__all__ = [
    "FilePath",
    "as_path",
    "atomic_path",
    "beside",
    "decode",
    "first_bytes",
    "keyword",
    "label_from_text",
    "located",
    "read_bytes",
    "read_text",
    "trimmed",
    "visible",
]

FilePath: TypeAlias = str | os.PathLike[str]

_MARKS = {  # UTF-32 first, because its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_UNDECODED = re.compile("[\udc80-\udcff]")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,99}")


def as_path(path: object) -> Path:
    """The argument as a path."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"Expected the path of a file, not {path!r}.")
    return Path(os.path.expanduser(os.fsdecode(path)))


def beside(folder: Path, name: str) -> Path:
    """The file that another file in `folder` names, perhaps with the backslashes of Windows."""
    return folder / as_path(name.strip().replace("\\", "/"))


def read_bytes(path: Path, expansion: int = 1) -> bytes:
    """The contents of a file whose reader needs `expansion` bytes of memory for each of them."""
    try:
        if not path.exists():
            neighbours = os.listdir(path.parent) if path.parent.is_dir() else []
            raise InputError(f"{path}: there is no such file.{suggestion(path.name, neighbours)}")
        if not path.is_file():
            raise InputError(f"{path}: this is a folder or a device, not a file.")
        if (size := path.stat().st_size) > limits.limit("file_size"):
            raise limits.too_large("file_size", f"{path} has {size:,} bytes", None)
        limits.check_memory(expansion * size, f"Reading {path}", None)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file. It is empty if the file cannot be read, which its reader will then report."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(count)
    return b""


def read_text(path: Path, expansion: int) -> str:
    """The text of a file: see `read_bytes` and `decode`."""
    return decode(read_bytes(path, expansion), path)


def decode(
    data: bytes, path: Path, declared: str | None = None, *, encoding: str | None = None, advice: str = ""
) -> str:
    """Text with composed accents and plain line ends.

    `declared` is the encoding that the file names, and `encoding` the one that the user does. `advice` says how
    to name it, where that can be done.
    """
    encoding = encoding or _encoding(data, path, declared, advice)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len((data[: error.start].decode(encoding, "replace") + ".").splitlines())
        raise InputError(
            f"{path}, line {line}: the file is {encoding.upper()}, but this line is not. "
            f"Save it again as UTF-8{advice}."
        ) from None
    except UnicodeError as error:
        raise InputError(f"{path}: the file is not in the encoding {encoding} ({error}).") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    text = re.sub(r"\r\r?\n?" if "\n" in text else r"\r", lambda end: "\n\n" if end[0] == "\r\r" else "\n", text)
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    return unicodedata.normalize("NFC", text)


def trimmed(text: str) -> str:
    """The text without spaces around it, invisible marks, or the difference between kinds of space."""
    return " ".join(visible(text).split())


def visible(text: str) -> str:
    """The text with composed accents, and without invisible marks."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))


@lru_cache(1024)  # Readers ask for the same few in every row.
def keyword(text: str) -> str:
    """A key or a heading in one spelling: lower case, with underscores between its words."""
    return re.sub(r"[ -]+", "_", trimmed(text).casefold())


def label_from_text(text: str) -> Label:
    """The label that text spells: an integer if it is written as one, so that ``007`` stays text."""
    text = str(text) if text.isascii() and text.isalnum() else trimmed(text)
    return int(text) if _WHOLE.fullmatch(text) else text


@contextmanager
def located(where: object) -> Iterator[None]:
    """Begin the message of any `InputError` from the block with the place that it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _encoding(data: bytes, path: Path, declared: str | None, advice: str) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if b"\0" in data.rstrip(b"\0"):  # UTF-16 without its mark, or else no text
        head = data[:4096]
        even, odd = head[0::2].count(0), head[1::2].count(0)
        # In UTF-16 each ASCII character has a zero byte, always on the same side.
        one_sided = max(even, odd) > 4 * min(even, odd)
        frequent = 20 * max(even, odd) > len(head)
        wide = one_sided and frequent and len(data) % 2 == 0
        if not wide:
            line = len(data[: data.index(0) + 1].splitlines())
            raise InputError(
                f"{path}, line {line}: a zero byte, so this is not a text file. If it is packed, unpack it."
            )
        return "utf-16-be" if even > odd else "utf-16-le"
    text = data.decode("utf-8", "surrogateescape")
    if not (faults := len(_UNDECODED.findall(text))):
        return "utf-8"
    if declared and not declared.lower().startswith("utf"):
        with suppress(LookupError, ValueError):
            if data.decode(declared).lstrip().startswith("<"):
                return declared
    # Other encodings are valid UTF-8 here and there by chance, but seldom for whole lines.
    sound = [not _UNDECODED.search(line) for line in text.splitlines() if not line.isascii()]
    if len(re.findall("[^\0-\x7f]", text)) > 5 * faults or 2 * sum(sound) >= len(sound):
        return "utf-8"
    return _code_page(data, path, advice)


def _code_page(data: bytes, path: Path, advice: str) -> str:
    """The likeliest code page. No file says which it is in, so the guess is announced."""
    from charset_normalizer import from_bytes

    lines = [(number, line) for number, line in enumerate(data.splitlines(), 1) if not line.isascii()]
    sample = b"\n".join(line for _, line in lines[:200])[:50_000]
    # Accents stand alone among ASCII letters, while other scripts fill whole words.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)] or [1]
    pages = _LATIN_PAGES
    if sum(runs) > 1.6 * len(runs):
        guesses = from_bytes(sample, cp_isolation=_OTHER_PAGES, threshold=0.5, preemptive_behaviour=False)
        pages = [guess.encoding for guess in guesses] + pages
    elif re.search(rb"[A-Za-z][\xa3\xa5\xb3\xb9\xbf][a-z]", sample):  # signs in cp1252, but letters in cp1250
        pages = ["cp1250", *pages]
    page = next(page for page in pages if data.decode(page, "ignore") == data.decode(page, "replace"))
    warn(
        f"{path}, line {lines[0][0]}: the file is not UTF-8 and was read in the code page {page}, as "
        f"{lines[0][1].decode(page, 'replace').strip()[:60]!r}. If that is misspelt, save the file as UTF-8{advice}."
    )
    return page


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
