"""Files of figures that depend on nothing but the figure."""

import os
from io import BytesIO
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from mssig.errors import InputError, one_of
from mssig.plot.journal import EMBEDDING, settings
from mssig.rationals import as_whole

__all__ = ["save"]

_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}
_FIXED = EMBEDDING | {"svg.hashsalt": "mssig", "svg.image_inline": True, "savefig.bbox": None}


def save(drawing: Axes | Figure, path: str | os.PathLike[str], *, dpi: int = 300) -> None:
    """Write a figure, or the one that holds an axes, at its own size: as ``.pdf``, ``.svg`` or ``.png``.

    A PDF embeds its fonts as TrueType, and an SVG holds the outlines of its letters. The same figure always gives
    the same bytes. If drawing fails, an earlier file stays as it was.

    Examples
    --------
    >>> import tempfile
    >>> figure, ax = ms.plot.figure(pyplot=False)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ms.plot.save(ms.plot.signature(ms.bridge(), ax=ax), f"{folder}/bridge.pdf")
    """
    whole = drawing.get_figure(root=True) if isinstance(drawing, Axes | Figure | SubFigure) else None
    if whole is None:
        raise InputError(f"Give the axes or the figure to save, and then the path, not {type(drawing).__name__}.")
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"Expected the path of a file, not {path!r}.")
    target = Path(os.path.expanduser(os.fsdecode(path)))
    content = _rendered(
        whole, one_of(target.suffix, _UNDATED, f"The ending of {target.name!r}"), as_whole(dpi, "dpi", 10, 2400)
    )
    try:
        target.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror or error}.") from None


def _rendered(whole: Figure, suffix: str, dpi: int) -> bytes:
    with settings(_FIXED), BytesIO() as file:
        if whole.get_constrained_layout():
            # The layout is iterated from wherever the last drawing left the axes, so start it from the grid.
            for ax in whole.axes:
                if ax.get_in_layout() and (place := ax.get_subplotspec()):
                    ax.set_subplotspec(place)
        whole.savefig(file, format=suffix[1:], dpi=dpi, metadata=_UNDATED[suffix])
        return file.getvalue()
