"""Lifetimes whose survival functions are joined by a copula."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of
from mssig.labels import ByComponent, Label
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.families import FAMILIES
from mssig.lifetimes.laws.coupled import Coupled, margins_of
from mssig.lifetimes.margins import Distribution
from mssig.lifetimes.wording import Words, margins_in_words
from mssig.rationals import Number, as_number

__all__ = ["Copula", "FamilyName"]

FamilyName: TypeAlias = Literal["clayton", "gumbel", "frank", "fgm", "gaussian"]

_ROUNDING = 1e-12  # by which a computed correlation matrix may miss its symmetry and its diagonal of ones


class Copula(Coupled):
    r"""Lifetimes whose survival functions are joined by a copula C.

    .. math:: \Pr(T_1 > t_1, \dots, T_n > t_n) = C(\bar F_1(t_1), \dots, \bar F_n(t_n))

    Parameters
    ----------
    family : {"clayton", "gumbel", "frank", "fgm", "gaussian"}
        The family of C.
    parameter : number or matrix
        Its parameter θ. One outside its range raises `InputError`.

        - ``"clayton"``: ``(sum u_i^-θ - n + 1)^(-1/θ)``, for θ >= -1/(n - 1).
        - ``"gumbel"``: ``exp(-(sum (-log u_i)^θ)^(1/θ))``, for θ >= 1.
        - ``"frank"``: -300 <= θ <= 300 for two components, and 0 <= θ <= 300 for more.
        - ``"fgm"``: ``prod u_i (1 + θ prod (1 - u_i))``, for -1 <= θ <= 1.
        - ``"gaussian"``: one correlation, between -1/(n - 1) and 1, or a positive definite correlation matrix in
          component order. A labelled DataFrame or DataArray is read by label.
    dists : mapping or sequence
        The margins, as in `Independent`.

    Attributes
    ----------
    family : str
        Its name, in lower case.
    parameter : float or numpy.ndarray
        A float, or a read-only matrix.

    Notes
    -----
    Where the components are independent given one common factor, results are those of `Independent`, averaged over
    the factor. Signatures under other copulas, or past a budget of work, come from a sample with a fixed seed,
    with a warning, and state its size and their standard error.

    References
    ----------
    Nelsen, R. B. (2006). An Introduction to Copulas, second edition. Springer. doi:10.1007/0-387-28678-0

    Examples
    --------
    >>> from scipy import stats
    >>> law = ms.Copula("clayton", 1, [stats.uniform(), stats.uniform()])
    >>> round(ms.survival_function(ms.series(2), 0.5, law).item(), 12)
    0.333333333333
    """

    family: str
    parameter: Any

    def __init__(self, family: FamilyName, parameter: Number | ArrayLike, dists: ByComponent[Distribution]) -> None:
        name = one_of(family, FAMILIES, "The copula family")
        margins = margins_of(dists)
        n = len(margins)
        is_table = isinstance(parameter, list | tuple) or getattr(parameter, "ndim", 0) > 0
        checked: Array | float
        if name == "gaussian" and is_table:
            checked = _correlation_matrix(parameter, tuple(margins))
        else:
            checked = float(as_number(parameter, f"The parameter of the {name} copula"))
        coupling = FAMILIES[name](checked, n)
        if n == 1 or coupling.independent:
            coupling = Coupling()
        super().__init__(margins, coupling)
        vars(self).update(family=name, parameter=checked)

    def __repr__(self) -> str:
        return f"ms.Copula({self.family!r}, {np.asarray(self.parameter).tolist()}, {self._by_label()})"

    def _in_words(self) -> Words:
        margins = margins_in_words(self._by_label())
        family = "Farlie–Gumbel–Morgenstern" if self.family == "fgm" else self.family.capitalize()
        strength = "a matrix of correlations" if np.ndim(self.parameter) else f"parameter {self.parameter:g}"
        joined = f"their survival functions are joined by a {family} copula with {strength}"
        return margins._replace(whole=f"are {margins.whole}, and {joined}")

    def _content(self) -> object:
        # A matrix is read in component order.
        order = self.components if np.ndim(self.parameter) else None
        return self.family, np.asarray(self.parameter).tolist(), order, self._by_label()

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        # T_i solves sf_i(T_i) = U_i, for uniforms with the copula C.
        log_uniforms = self._coupling.draw(size, self.n, rng)
        columns = [margin.time_at(logsf) for margin, logsf in zip(self._margins, log_uniforms, strict=True)]
        return np.column_stack(columns)


def _correlation_matrix(given: Any, labels: tuple[Label, ...]) -> Array:
    """The matrix in component order, read-only. A DataFrame or a DataArray that has labels is read by them."""
    n = len(labels)
    if hasattr(given, "dims") and given.ndim == 2:
        axes = [given.coords[dim].values.tolist() if dim in given.coords else None for dim in given.dims]
        given = _in_order(given.values, axes, labels)
    elif hasattr(given, "columns"):
        # pandas numbers an axis that was given no labels from 0.
        axes = [
            None if list(axis) == list(range(n)) and set(axis) != set(labels) else list(axis) for axis in given.axes
        ]
        given = _in_order(given.to_numpy(), axes, labels)
    cells = np.array(given, dtype=object)
    if cells.shape != (n, n):
        raise InputError(f"The correlation matrix of {n} components must be {n} by {n}; its shape is {cells.shape}.")
    matrix = np.array([as_number(cell, "A correlation") for cell in cells.flat], dtype=float).reshape(n, n)
    if abs(matrix - matrix.T).max() > _ROUNDING or abs(matrix.diagonal() - 1).max() > _ROUNDING:
        raise InputError("A correlation matrix must be symmetric, with ones on its diagonal.")
    matrix.flags.writeable = False
    return matrix


def _in_order(cells: Array, axes: list[list[Any] | None], labels: tuple[Label, ...]) -> Array:
    """The rows and columns in component order. An axis without labels is in the order of the other."""
    rows, columns = axes[0] or axes[1], axes[1] or axes[0]
    if rows is None or columns is None or cells.shape != (len(labels), len(labels)):
        return cells
    orders = []
    for axis in (rows, columns):
        # A table that was read from a file has its numbers as text.
        names, wanted = (axis, labels) if set(axis) == set(labels) else (list(map(str, axis)), tuple(map(str, labels)))
        if set(names) != set(wanted) or len(set(wanted)) < len(labels):
            raise InputError(
                f"The correlation matrix is labelled {axis}, but the components are {list(labels)}. "
                "Give it their labels, or pass its bare values in their order."
            )
        place: dict[Any, int] = {name: i for i, name in enumerate(names)}
        orders.append([place[label] for label in wanted])
    return cells[np.ix_(*orders)]
