"""The probability that a system works, or has failed, when its components are independent."""

from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from mssig.diagrams.diagram import FALSE, TRUE, Array
from mssig.diagrams.weighing import weigh
from mssig.errors import InputError
from mssig.labels import Label, by_component
from mssig.rationals import as_fraction, is_exact
from mssig.signatures.arrays import by_level
from mssig.signatures.single import counts_of
from mssig.systems.multistate import MultistateSystem, as_system
from mssig.systems.system import System, diagram_of

__all__ = ["as_probabilities", "component_probabilities", "reliability", "unreliability"]


def reliability(system: System | MultistateSystem, p: Any) -> Any:
    """The probability that the system works, when each component works with probability p, independently.

    Parameters
    ----------
    system
        A multistate system gives one value for each `level`.
    p
        One common probability, which gives a number; an array of common probabilities, which gives a
        `DataArray` over `p`; or a mapping by component. A list or tuple with exactly one entry for each
        component is read in component order, whereas a numpy array always holds common probabilities.
        Fractions, or text such as ``"9/10"``, give exact fractions. Floats give floats.

    Examples
    --------
    >>> ms.reliability(ms.bridge(), "9/10")
    Fraction(12231, 12500)
    >>> ms.reliability(ms.series(2), {1: 0.5, 2: 0.25})
    0.125
    """
    return _probability(system, p, TRUE)


def unreliability(system: System | MultistateSystem, q: Any) -> Any:
    """The probability that the system has failed, when each component has failed with probability q.

    The arguments are as in `reliability`. The result is a sum over the failed states, with no subtraction, so
    it keeps its digits however small it is.

    Examples
    --------
    >>> f"{ms.unreliability(ms.parallel(3), 1e-7):.6e}"
    '1.000000e-21'
    """
    return _probability(system, q, FALSE)


def as_probabilities(values: Any, what: str) -> Array:
    """An array of numbers in [0, 1]: fractions if all are written exactly, and otherwise floats."""
    array = np.asarray(values, dtype=None if isinstance(values, np.ndarray | xr.DataArray) else object)
    if array.dtype.kind != "f":
        exact = all(map(is_exact, array.flat))
        fractions = np.array([as_fraction(value, what) for value in array.flat], dtype=object)
        array = fractions.reshape(array.shape)
    if (outside := ~np.asarray((array >= 0) & (array <= 1))).any():
        raise InputError(f"{what} must lie between 0 and 1, not {array[outside][0]}.")
    return array if array.dtype == object and exact else array.astype(float)


def component_probabilities(values: Any, components: tuple[Label, ...], what: str) -> tuple[Array, bool]:
    """Probabilities as `reliability` reads them, and whether they are common to all components.

    If they are not, the first axis runs over the components.
    """
    if isinstance(values, xr.DataArray) and "component" in values.dims:
        rows = values.transpose("component", ...)
        values = dict(zip(rows["component"].values.tolist(), rows.values, strict=True))
    if not hasattr(values, "keys") and not (isinstance(values, list | tuple) and len(values) == len(components)):
        return as_probabilities(values, what), True
    listed = zip(components, by_component(values, components, what), strict=True)
    own = [as_probabilities(value, f"{what} of component {label!r}") for label, value in listed]
    try:
        stacked = np.stack(np.broadcast_arrays(*own))
    except ValueError:
        raise InputError(f"{what}: the components have arrays of different lengths.") from None
    return stacked if all(array.dtype == object for array in own) else stacked.astype(float), False


def _probability(system: System | MultistateSystem, given: Any, target: int) -> Any:
    name, dim = ("reliability", "p") if target == TRUE else ("unreliability", "q")
    components = system.components if isinstance(system, MultistateSystem) else as_system(system).components
    chances, common = component_probabilities(given, components, f"The probability {dim}")

    def of_level(level: System) -> xr.DataArray:
        values = _common(level, chances, target) if common else _individual(level, chances, target)
        exact = values.dtype == object
        attrs = {"method": "diagram sweep", "exact": exact}
        attrs |= {} if exact else {"relative_error": 3 * level.n * float(np.finfo(float).eps)}
        if isinstance(given, xr.DataArray) and common:
            return xr.DataArray(values, coords=given.coords, dims=given.dims, name=name, attrs=attrs)
        coords = {dim: chances} if common and chances.ndim == 1 else None
        return xr.DataArray(values, coords=coords, dims=[dim] if coords else None, name=name, attrs=attrs)

    result = by_level(system, of_level)
    return result if result.ndim else result.item()


def _common(system: System, chances: Array, target: int) -> Array:
    if chances.dtype != object:
        return _individual(system, np.broadcast_to(chances, (system.n, *chances.shape)), target)
    values = []
    for chance in chances.flat:
        p = chance if target == TRUE else 1 - chance
        total, power = 0, 1
        for count in counts_of(system):  # Horner's rule for sum counts[i] p^i (1 - p)^(n - i), in integers
            total, power = total * (p.denominator - p.numerator) + count * power, power * p.numerator
        works = Fraction(total, p.denominator**system.n)
        values.append(works if target == TRUE else 1 - works)
    return np.array(values, dtype=object).reshape(chances.shape)


def _individual(system: System, chances: Array, target: int) -> Array:
    """`chances` are those of working if `target` is TRUE, and those of having failed otherwise."""
    diagram = diagram_of(system)
    row = {label: i for i, label in enumerate(system.components)}
    own: Any = chances[[row[label] for label in diagram.variables]]
    whole: Any = 1
    if chances.dtype == object:  # Integers over one denominator spare a gcd at every node.
        own, whole = np.frompyfunc(Fraction.as_integer_ratio, 1, 2)(own)
    total = weigh(diagram, np.stack([whole - own, own] if target == TRUE else [own, whole - own], axis=1), target)
    if chances.dtype != object:
        return np.minimum(total, 1.0)
    return np.asarray(np.frompyfunc(Fraction, 2, 1)(total, prod(whole)), dtype=object)
