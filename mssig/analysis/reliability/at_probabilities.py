"""The probability that a system works, or has failed, when its components are independent."""

from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import FALSE, TRUE, Array
from mssig.errors import InputError
from mssig.labels import Label, by_component
from mssig.signatures.arrays import by_level
from mssig.signatures.single import counts_of
from mssig.systems.multistate import binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.probability import as_probabilities, state_probability
from mssig.systems.system import System

__all__ = ["component_probabilities", "labelled", "reliability", "through_links", "unreliability"]


def reliability(system: AnySystem, p: Any) -> Any:
    """The probability that the system works, when each component works with probability p, independently.

    Parameters
    ----------
    system
        A multistate system gives one value for each `level`. With unreliable links this is ``h_a(p) = h(a·p)``.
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


def unreliability(system: AnySystem, q: Any) -> Any:
    """The probability that the system has failed, when each component has failed with probability q.

    The arguments are as in `reliability`. The result is a sum over the failed states, with no subtraction, so
    it keeps its digits however small it is.

    Examples
    --------
    >>> f"{ms.unreliability(ms.parallel(3), 1e-7):.6e}"
    '1.000000e-21'
    """
    return _probability(system, q, FALSE)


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


def labelled(values: Array, given: Any, chances: Array | None, dim: str, name: str) -> xr.DataArray:
    """Values over the probabilities that the user gave: `chances` if they are common to all components."""
    exact = values.dtype == object
    attrs = {"method": "diagram sweep" if exact else "diagram sweep in floats", "exact": exact}
    if isinstance(given, xr.DataArray) and chances is not None:
        return xr.DataArray(values, coords=given.coords, dims=given.dims, name=name, attrs=attrs)
    coords = {dim: chances} if chances is not None and chances.ndim == 1 else None
    return xr.DataArray(values, coords=coords, dims=[dim] if coords else None, name=name, attrs=attrs)


def through_links(system: ProbabilisticSystem, failed: Array, working: Array) -> tuple[Array, Array]:
    """The two probabilities of each component together with its link."""
    links = as_probabilities(list(system.links.values()), "A link").reshape(-1, *[1] * (working.ndim - 1))
    if links.dtype != object or working.dtype != object:
        failed, working = failed.astype(float), working.astype(float)
        return failed + working * (1 - links).astype(float), working * links.astype(float)
    return failed + working * (1 - links), working * links


def _probability(system: AnySystem, given: Any, state: int) -> Any:
    name, dim = ("reliability", "p") if state == TRUE else ("unreliability", "q")
    structure = without_links(system)
    components = binary_systems([structure])[0].components
    chances, common = component_probabilities(given, components, f"The probability {dim}")
    own = np.broadcast_to(chances, (len(components), *chances.shape)) if common else chances
    failed, working = (1 - own, own) if state == TRUE else (own, 1 - own)
    if isinstance(system, ProbabilisticSystem):
        failed, working = through_links(system, failed, working)

    def of_level(level: System) -> xr.DataArray:
        if common and chances.dtype == object and structure is system:
            values = _from_counts(level, working[:1], state).reshape(chances.shape)
        else:
            values = state_probability(level, failed, working, state)
        result = labelled(values, given, chances if common else None, dim, name)
        return result if values.dtype == object else result.assign_attrs(error=4 * level.n * EPSILON)

    result = by_level(structure, of_level)
    return result if result.ndim else result.item()


def _from_counts(system: System, reliabilities: Array, state: int) -> Array:
    values = []
    for p in reliabilities.flat:
        total, power = 0, 1
        for count in counts_of(system):  # Horner's rule for sum counts[i] p^i (1 - p)^(n - i), in integers
            total, power = total * (p.denominator - p.numerator) + count * power, power * p.numerator
        works = Fraction(total, p.denominator**system.n)
        values.append(works if state == TRUE else 1 - works)
    return np.array(values, dtype=object)
