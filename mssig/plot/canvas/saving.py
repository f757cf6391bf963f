"""Files of figures that depend on nothing but the figure."""

from io import BytesIO
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from mssig.errors import InputError, one_of
from mssig.io.files import FilePath, as_path, atomic_path
from mssig.plot.canvas.style import EMBEDDING, settings
from mssig.rationals import as_whole

__all__ = ["rendered", "save"]

_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}
_FIXED = EMBEDDING | {"svg.hashsalt": "mssig", "svg.image_inline": True, "savefig.bbox": None}


def save(drawing: Axes | Figure, path: FilePath, *, dpi: int = 300) -> None:
    """Write a figure, or the one that holds an axes, at its own size: as ``.pdf``, ``.svg`` or ``.png``.

    A PDF embeds its fonts as TrueType, and an SVG holds the outlines of its letters. The same figure always gives
    the same bytes. An earlier file is replaced only once the new one is complete.

    Parameters
    ----------
    drawing
        The figure, or any of its axes.
    path
        The file, whose ending chooses the format.
    dpi
        Dots per inch, from 10 to 2400, of a PNG and of any picture within a PDF or an SVG.

    Examples
    --------
    >>> figure, ax = ms.plot.figure(pyplot=False)
    >>> ms.plot.save(ms.plot.signature(ms.bridge(), ax=ax), "bridge.pdf")
    """
    whole = drawing.get_figure(root=True) if isinstance(drawing, Axes | Figure | SubFigure) else None
    if whole is None:
        raise InputError(f"Give the axes or the figure to save, and then the path, not {type(drawing).__name__}.")
    target = as_path(path)
    suffix = one_of(target.suffix, _UNDATED, f"The ending of {target.name!r}")
    content = rendered(whole, suffix, as_whole(dpi, "dpi", 10, 2400))
    with atomic_path(target) as temporary:
        temporary.write_bytes(content)


def rendered(whole: Figure, suffix: str, dpi: int, **options: Any) -> bytes:
    """The content of the file that `save` writes. The options are those of ``savefig``."""
    with settings(_FIXED), BytesIO() as file:
        if whole.get_constrained_layout():
            # The layout is iterated from wherever the last drawing left the axes, so start it from the grid.
            for ax in whole.axes:
                if ax.get_in_layout() and (place := ax.get_subplotspec()):
                    ax.set_subplotspec(place)
        whole.savefig(file, format=suffix[1:], dpi=dpi, metadata=_UNDATED[suffix], **options)
        return file.getvalue()
