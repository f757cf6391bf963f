"""Users' text and numbers as matplotlib should set them, and how much room they take, in points."""

import re
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from typing import Any

from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from mssig.latex import latex_number
from mssig.rationals import show_number

__all__ = ["LEADING", "decimal", "extent", "fitted", "literal", "number", "width_of"]

LEADING = 1.25  # the height of a line, in font sizes
_BREAKS = re.compile(r"[ _/,;-]")
_LONGEST = 400  # characters; no figure has room for more


def literal(text: object) -> str:
    """The text on one line, with nothing in it read as mathematics."""
    return "".join(sign if sign.isprintable() else " " for sign in str(text)).replace("$", r"\$")


def width_of(text: str, size: float) -> float:
    """The width of the widest line, in the current font."""
    return max(_measured(line, FontProperties(size=size))[0] for line in text.split("\n"))


def extent(text: str, size: float) -> tuple[float, float]:
    """The width and the height, in the current font."""
    lines = [_measured(line, FontProperties(size=size)) for line in text.split("\n")]
    return max(width for width, _ in lines), sum(max(height, LEADING * size) for _, height in lines)


def fitted(text: object, width: float, size: float, lines: int = 2) -> str:
    """The `literal` text, broken to this width. If it needs more lines, the last loses its middle."""
    done: list[str] = []
    rest = str(text)
    rest = rest if len(rest) <= _LONGEST else f"{rest[: _LONGEST // 2]}…{rest[-_LONGEST // 2 :]}"

    def most(candidate: Any) -> int:
        low, high = 1, len(rest)
        while low < high:
            middle = (low + high + 1) // 2
            if width_of(literal(candidate(middle)), size) <= width:
                low = middle
            else:
                high = middle - 1
        return low

    def elided(kept: int) -> str:
        return f"{rest[: (kept + 1) // 2].rstrip()}…{rest[len(rest) - kept // 2 :].lstrip()}"

    while len(rest) > 1 and width_of(literal(rest), size) > width:
        if len(done) + 1 >= lines:
            rest = elided(most(elided))
            break
        end = most(lambda kept, rest=rest: rest[:kept])
        end = max((found.end() for found in _BREAKS.finditer(rest, end // 2, end)), default=end)
        done.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return "\n".join(map(literal, [*done, rest]))


def number(value: Any, *, stacked: bool = False, digits: int = 3) -> str:
    """A short fraction as it is, on one line or `stacked`, and anything else as a `decimal`."""
    if isinstance(value, Rational) and "/" in (text := show_number(value, longest=10)):  # type: ignore[arg-type]
        return f"${latex_number(Fraction(value))}$".replace("frac", "dfrac") if stacked else text
    return decimal(float(value), digits)


def decimal(value: float, digits: int = 3) -> str:
    """So many digits, with a power of ten if the number is very small or large."""
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if not power or -4 < int(power) < 5:
        return f"{float(f'{value:.{digits}g}') + 0.0:.12g}".replace("-", "−")
    mantissa = f"{float(mantissa):.{digits}g}"
    factor = {"1": "", "-1": "-"}.get(mantissa, mantissa + r"{\times}")
    return f"${factor}10^{{{int(power)}}}$"


@lru_cache(maxsize=4096)
def _measured(line: str, font: FontProperties) -> tuple[float, float]:
    math = is_math_text(line)
    return text_to_path.get_text_width_height_descent(line if math else line.replace(r"\$", "$"), font, math)[:2]
