"""Saving results whole, and loading them."""

import json
from contextlib import closing
from pathlib import Path
from typing import Any

import mssig
from mssig import limits
from mssig.errors import InputError
from mssig.io.files import FilePath, as_path, atomic_path, decode, located, read_bytes
from mssig.io.results.stored_arrays import Shelf
from mssig.io.results.stored_values import Codec

__all__ = ["load", "save"]

#: Every earlier format must still load; tests/io/fixtures has a file of each.
FORMAT = 1

_NETCDF = (".nc", ".nc4", ".netcdf")
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def save(result: Any, path: FilePath) -> None:
    """Keep a result whole, with its fractions, labels and attributes, in a ``.json`` or a netCDF ``.nc`` file.

    `result` is anything that this package returns, or a list, tuple or dict of such things. An earlier file is
    replaced only once the new one is complete.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ms.save(ms.signature(ms.bridge()), path := pathlib.Path(folder, "bridge.nc"))
    ...     ms.load(path).sel(k=3).item()
    Fraction(3, 5)
    """
    file = as_path(path)
    if file.suffix.lower() not in (".json", *_NETCDF):
        raise InputError(f"{file}: the name must end in .json or .nc. For a table, use ms.to_csv or ms.to_latex.")
    with atomic_path(file) as temporary:
        if file.suffix.lower() == ".json":
            temporary.write_text(_document(result, None) + "\n", encoding="ascii")
            return
        from mssig.io.results.netcdf import Writer

        with closing(Writer(temporary)) as writer:
            writer.finish(_document(result, writer), FORMAT)


def load(path: FilePath) -> Any:
    """The result in a file from `save`, of this release or any earlier one. Nothing in the file is run."""
    file = as_path(path)
    try:
        if not _is_netcdf(file):
            # Saved results may be as large as memory allows.
            with limits.set_limits(file_size=max(limits.limit("file_size"), limits.memory_budget())):
                text = decode(read_bytes(file, 12), file)
            with located(file):
                return _result(text, None)
        from mssig.io.results.netcdf import Reader

        with located(file), closing(Reader(file)) as reader:
            return _result(reader.document() or "null", reader)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, OSError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"{file}: the file is damaged, or was not written by ms.save ({cause}).") from None


def _is_netcdf(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE


def _document(result: Any, shelf: Shelf | None) -> str:
    try:
        document = {"mssig_format": FORMAT, "written_by": mssig.__version__, "result": Codec(shelf).encode(result)}
        return json.dumps(document, allow_nan=False)
    except RecursionError:
        raise InputError("The result cannot be saved: it contains itself, or is nested too deeply.") from None


def _result(text: str, shelf: Shelf | None) -> Any:
    document = json.loads(text)
    if not isinstance(document, dict) or type(version := document.get("mssig_format")) is not int:
        raise InputError("this file was not written by ms.save: it has no format version.")
    if not 1 <= version <= FORMAT:
        raise InputError(f"the file is in format {version}, and this mssig reads up to {FORMAT}. Upgrade mssig.")
    return Codec(shelf).decode(document["result"])
