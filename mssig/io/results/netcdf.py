"""The netCDF-4 container: arrays as variables that any program can open, beside a document that describes them."""

import re
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.io.results.stored_arrays import Shelf

__all__ = ["Reader", "Writer"]

_DOCUMENT = "mssig_document"
_BYTES_PER_TEXT = 160  # of memory, for the Python objects that one entry becomes


class Writer(Shelf):
    """Variables keep their own names and dimensions wherever netCDF allows them."""

    def __init__(self, path: Path) -> None:
        self._file = h5netcdf.File(path, "w")
        self._dimensions: dict[tuple[Any, int], str] = {}
        self._names = {_DOCUMENT}

    def put(self, values: Array, name: object, dims: tuple[Any, ...], attrs: dict[Any, Any]) -> str:
        dims = dims or (None,) * values.ndim
        axes = [
            self._dimension(dim or f"axis_{i}", size)
            for i, (dim, size) in enumerate(zip(dims, values.shape, strict=True))
        ]
        is_index = dims == (name,) and axes[0] not in self._file.variables
        key = axes[0] if is_index else self._fresh(name or "values")
        if values.dtype.kind in "OU":
            texts = [_storable(x) for x in values.flat]
            data = np.array(texts, dtype=object).reshape(values.shape)
            dtype = h5py.string_dtype()
        else:
            data = values.astype({"b1": "i1", "f2": "f4"}.get(values.dtype.str[1:], values.dtype))
            dtype = data.dtype
        variable = self._file.create_variable(key, axes, dtype)
        if data.size:
            variable[...] = data
        for label in ("method", "error", "samples", "standard_error"):
            if type(value := attrs.get(label)) in (str, int, float):
                variable.attrs[label] = _storable(value) if isinstance(value, str) else value
        return key

    def finish(self, document: str, version: int) -> None:
        self._file.attrs["mssig_format"] = version
        self._file.create_variable(_DOCUMENT, (), h5py.string_dtype())[...] = document

    def close(self) -> None:
        self._file.close()

    def _dimension(self, name: Any, size: int) -> str:
        if (name, size) not in self._dimensions:
            stored_name = self._fresh(name)
            self._dimensions[name, size] = stored_name
            self._file.dimensions[stored_name] = size
        return self._dimensions[name, size]

    def _fresh(self, wanted: object) -> str:
        name = stem = re.sub(r"\W", "_", str(wanted)[:60], flags=re.ASCII).strip("_") or "unnamed"
        if name in self._names:
            name = f"{stem}_{len(self._names)}"
        while name in self._names:
            name += "_"
        self._names.add(name)
        return name


class Reader(Shelf):
    """Reads only data that lie in the file itself, and only after checking their size."""

    def __init__(self, path: Path) -> None:
        self._file = h5py.File(path, "r")

    def document(self) -> str | None:
        return self.get(_DOCUMENT).item() if _DOCUMENT in self._file else None

    def get(self, key: str) -> Array:
        if "/" in key or not isinstance(self._file.get(key, getlink=True), h5py.HardLink):
            raise ValueError(f"the variable {key!r} is missing")
        variable = self._file[key]
        if variable.external or variable.is_virtual:
            raise ValueError(f"the variable {key!r} lies in another file")
        is_text = h5py.check_string_dtype(variable.dtype) is not None
        entry_bytes = variable.dtype.itemsize + (_BYTES_PER_TEXT if is_text else 0)
        limits.check_memory(variable.size * entry_bytes, f"The variable {key!r}", None)
        return np.asarray(variable.asstr()[...], dtype=object) if is_text else np.asarray(variable[...])

    def close(self) -> None:
        self._file.close()


def _storable(value: object) -> str:
    return str(value).replace("\0", " ").encode(errors="replace").decode()
