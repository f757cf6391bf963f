"""Lifetimes whose survival functions are joined by a copula."""

from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of
from mssig.labels import Label
from mssig.lifetimes.copulas.clayton import Clayton
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.fgm import FGM
from mssig.lifetimes.copulas.frank import Frank
from mssig.lifetimes.copulas.gaussian import Gaussian
from mssig.lifetimes.copulas.gumbel import Gumbel
from mssig.lifetimes.laws.coupled import Coupled, margins_of
from mssig.rationals import as_number

__all__ = ["Copula"]

_FAMILIES = {"clayton": Clayton, "gumbel": Gumbel, "frank": Frank, "fgm": FGM, "gaussian": Gaussian}


class Copula(Coupled):
    """The law with ``Pr(T_1 > t_1, ..., T_n > t_n) = C(sf_1(t_1), ..., sf_n(t_n))``.

    Parameters
    ----------
    family, parameter
        The copula C. A parameter outside its range raises `InputError`.

        - ``"clayton"``: ``(sum u_i^-θ - n + 1)^(-1/θ)``, for θ >= -1/(n - 1).
        - ``"gumbel"``: ``exp(-(sum (-log u_i)^θ)^(1/θ))``, for θ >= 1.
        - ``"frank"``: any θ for two components, and θ >= 0 for more.
        - ``"fgm"``: ``prod u_i (1 + θ prod (1 - u_i))``, for -1 <= θ <= 1.
        - ``"gaussian"``: one correlation, between -1/(n - 1) and 1, or a positive definite correlation matrix in
          component order.
    dists
        The margins, as in `Independent`.

    Attributes
    ----------
    family
        Its name, in lower case.
    parameter
        A float, or a read-only matrix.

    Examples
    --------
    >>> from scipy import stats
    >>> law = ms.Copula("clayton", 1, [stats.uniform(), stats.uniform()])
    >>> round(ms.survival_function(ms.series(2), 0.5, law).item(), 12)
    0.333333333333
    """

    family: str
    parameter: Any

    def __init__(self, family: str, parameter: Any, dists: Any) -> None:
        family, margins = one_of(family, _FAMILIES, "The copula family"), margins_of(dists)
        n = len(margins)
        if family == "gaussian" and (isinstance(parameter, list | tuple) or getattr(parameter, "ndim", 0) > 0):
            parameter = _matrix(parameter, tuple(margins))
        else:
            parameter = float(as_number(parameter, f"The parameter of the {family} copula"))
        coupling = _FAMILIES[family](parameter, n)
        super().__init__(margins, Coupling() if n == 1 or coupling.independent else coupling)
        vars(self).update(family=family, parameter=parameter)

    def __repr__(self) -> str:
        return f"ms.Copula({self.family!r}, {np.asarray(self.parameter).tolist()}, {self._by_label()})"

    def _content(self) -> Any:
        order = self.components if np.ndim(self.parameter) else None
        return self.family, np.asarray(self.parameter).tolist(), order, self._by_label()

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        levels = self._coupling.draw(size, self.n, rng)
        return np.column_stack([margin.time_at(logsf) for margin, logsf in zip(self._margins, levels, strict=True)])


def _matrix(given: Any, labels: tuple[Label, ...]) -> Array:
    n = len(labels)
    if hasattr(given, "columns") and set(given.columns) == set(given.index) == set(labels):
        given = given.loc[list(labels), list(labels)]
    cells = np.array(given, dtype=object)
    if cells.shape != (n, n):
        raise InputError(f"The correlation matrix of {n} components must be {n} by {n}; its shape is {cells.shape}.")
    matrix = np.array([as_number(cell, "A correlation") for cell in cells.flat], dtype=float).reshape(n, n)
    if abs(matrix - matrix.T).max() > 1e-12 or abs(matrix.diagonal() - 1).max() > 1e-12:
        raise InputError("A correlation matrix must be symmetric, with ones on its diagonal.")
    matrix.flags.writeable = False
    return matrix
