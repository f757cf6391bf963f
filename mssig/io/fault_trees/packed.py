"""Files that may be packed with gzip."""

import gzip
import io
import zlib
from pathlib import Path

from mssig import limits
from mssig.errors import InputError
from mssig.io.files import read_bytes

__all__ = ["unpacked_bytes"]

_GZIP_MARK = b"\x1f\x8b"
_PIECE = 2**20  # bytes unpacked between two checks of the limits


def unpacked_bytes(path: Path, expansion: int) -> bytes:
    """As `read_bytes`. A packed file is held to the same limits by its size when unpacked."""
    data = read_bytes(path, expansion)
    if not data.startswith(_GZIP_MARK):
        return data
    unpacked = bytearray()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while piece := stream.read(_PIECE):
                unpacked += piece
                if len(unpacked) > limits.limit("file_size"):
                    raise limits.too_large("file_size", f"{path} unpacks to {len(unpacked):,} bytes or more", None)
                limits.check_memory(expansion * len(unpacked), f"Unpacking {path}", None)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: this gzip file is damaged or cut short ({error}).") from None
    return bytes(unpacked)
