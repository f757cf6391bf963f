"""Saving results whole, and loading them."""

import json
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import mssig
from mssig import limits
from mssig.errors import InputError
from mssig.io.files import FilePath, as_path, atomic_path, decode, first_bytes, located, read_bytes
from mssig.io.formats import by_suffix
from mssig.io.results.stored_arrays import Shelf
from mssig.io.results.stored_values import Codec

__all__ = ["load", "save"]

#: Every earlier format must still load; tests/io/fixtures has a file of each.
FORMAT = 1

_BYTES_PER_BYTE = 12  # of memory, for parsed JSON


class _Container(NamedTuple):
    """A kind of file for results. `save` chooses it by suffix, and `load` by the `signature` that opens the file."""

    write: Callable[[object, Path], None]
    read: Callable[[Path], Any]
    signature: bytes


def save(result: object, path: FilePath) -> None:
    """Keep a result whole, with its fractions, labels and attributes, in a ``.json`` or a netCDF ``.nc`` file.

    Parameters
    ----------
    result : object
        Anything that this package returns, or a list, tuple, set or dict of such things.
    path : str or path-like
        A name that ends in ``.json``, or in ``.nc``, ``.nc4`` or ``.netcdf``. An earlier file is replaced only once
        the new one is complete.

    Raises
    ------
    InputError
        If the suffix is unknown, the file cannot be written, or a part of the result cannot be kept.

    See Also
    --------
    load : The inverse.
    to_csv, to_latex : Tables for other programs.

    References
    ----------
    Bray, T. (2017). The JavaScript Object Notation (JSON) data interchange format. RFC 8259. doi:10.17487/RFC8259

    Rew, R. and Davis, G. (1990). NetCDF: an interface for scientific data access. IEEE Computer Graphics and
    Applications 10(4), 76-82.

    Examples
    --------
    >>> ms.save(ms.signature(ms.bridge()), "bridge.nc")
    >>> ms.load("bridge.nc").sel(k=3).item()
    Fraction(3, 5)
    """
    file = as_path(path)
    if (container := by_suffix(_CONTAINERS, file)) is None:
        raise InputError(f"{file}: the name must end in .json or .nc. For a table, use ms.to_csv or ms.to_latex.")
    with atomic_path(file) as temporary:
        container.write(result, temporary)


def load(path: FilePath) -> Any:
    """The result in a file from `save`, of this release or any earlier one. Nothing in the file is run.

    Parameters
    ----------
    path : str or path-like
        The file. Its contents tell JSON from netCDF, whatever its name.

    Returns
    -------
    object
        What was saved, with its fractions, labels and attributes.

    Raises
    ------
    InputError
        If the file is damaged, was not written by `save`, or is in the format of a later release.
    TooLargeError
        If the result does not fit in memory.

    References
    ----------
    Bray, T. (2017). The JavaScript Object Notation (JSON) data interchange format. RFC 8259. doi:10.17487/RFC8259

    Rew, R. and Davis, G. (1990). NetCDF: an interface for scientific data access. IEEE Computer Graphics and
    Applications 10(4), 76-82.

    Examples
    --------
    >>> ms.save({"pair": ms.parallel(2)}, "pair.json")
    >>> ms.load("pair.json")
    {'pair': ms.System.from_paths([[1], [2]])}
    """
    file = as_path(path)
    try:
        return _container_of(file).read(file)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, OSError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise InputError(f"{file}: the file is damaged, or was not written by ms.save ({cause}).") from None


def _write_json(result: object, file: Path) -> None:
    file.write_text(_document(result, None) + "\n", encoding="ascii")


def _read_json(file: Path) -> Any:
    # Saved results may be as large as memory allows.
    with limits.set_limits(file_size=max(limits.limit("file_size"), limits.memory_budget())):
        text = decode(read_bytes(file, _BYTES_PER_BYTE), file)
    with located(file):
        return _result(text, None)


def _write_netcdf(result: object, file: Path) -> None:
    from mssig.io.results.netcdf import Writer

    with closing(Writer(file)) as writer:
        writer.finish(_document(result, writer), FORMAT)


def _read_netcdf(file: Path) -> Any:
    from mssig.io.results.netcdf import Reader

    with located(file), closing(Reader(file)) as reader:
        return _result(reader.document() or "null", reader)


_JSON = _Container(_write_json, _read_json, signature=b"")
_NETCDF = _Container(_write_netcdf, _read_netcdf, signature=b"\x89HDF\r\n\x1a\n")  # netCDF-4 is HDF5
_CONTAINERS = {".json": _JSON, ".nc": _NETCDF, ".nc4": _NETCDF, ".netcdf": _NETCDF}


def _container_of(file: Path) -> _Container:
    """The container with the longest signature that opens the file. JSON has none, and so fits any."""
    start = first_bytes(file, max(len(container.signature) for container in _CONTAINERS.values()))
    fitting = [container for container in _CONTAINERS.values() if start.startswith(container.signature)]
    return max(fitting, key=lambda container: len(container.signature))


def _document(result: object, shelf: Shelf | None) -> str:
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
