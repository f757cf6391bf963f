"""Users' text and exact numbers, written for LaTeX."""

import re
from fractions import Fraction

from mssig.rationals import exact_text

__all__ = ["latex_number", "latex_text"]

# pdflatex has no Greek in text, and has commands only for the letters that do not look Latin.
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi "
    "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega leq geq neq infty"
)
_SYMBOLS = zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ≤≥≠∞", _GREEK.split(), strict=True)
_SPECIAL = {
    **{sign: rf"\ensuremath{{\{name}}}" for sign, name in _SYMBOLS},
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # which could be read as part of a line break before them
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
}


def latex_text(text: object) -> str:
    """The text as LaTeX prints it in text mode, with no character read as a command or a ligature."""
    escaped = "".join(_SPECIAL.get(sign, sign if sign.isprintable() else " ") for sign in str(text))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)


def latex_number(number: int | Fraction) -> str:
    """A whole number or a fraction, for math mode."""
    top, _, bottom = exact_text(abs(Fraction(number))).partition("/")
    size = rf"\frac{{{top}}}{{{bottom}}}" if bottom else top
    return f"-{size}" if number < 0 else size
