"""The probability that a system works, or has failed, when its components are independent."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, overload

import numpy as np
import xarray as xr

from mssig.analysis.levels import over_levels
from mssig.analysis.reliability.given import GivenProbabilities, Probabilities, swept, through_links
from mssig.diagrams.diagram import FALSE, TRUE, Array
from mssig.signatures.single import counts_of
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.probability import state_probability
from mssig.systems.system import System

__all__ = ["reliability", "unreliability"]

_Exact: TypeAlias = int | Fraction | Decimal | str

# A layer of the sweep rounds a complement, two products and their sum.
_ROUNDINGS_PER_LAYER = 4


@overload
def reliability(system: MultistateSystem, p: Probabilities) -> xr.DataArray: ...
@overload
def reliability(system: System, p: _Exact | Mapping[Any, _Exact]) -> Fraction: ...
@overload
def reliability(system: ProbabilisticSystem, p: _Exact | Mapping[Any, _Exact]) -> Fraction | float: ...
@overload
def reliability(system: System | ProbabilisticSystem, p: float | Mapping[Any, float]) -> float: ...
@overload
def reliability(system: AnySystem, p: Array) -> xr.DataArray: ...
@overload
def reliability(system: AnySystem, p: Probabilities) -> Any: ...
def reliability(system: AnySystem, p: Probabilities) -> Any:
    r"""The probability that the system works, when each component works with probability p, independently.

    .. math:: h(p) = \sum_{A} \phi(A) \prod_{i \in A} p_i \prod_{i \notin A} (1 - p_i)

    With unreliable links, which work with the probabilities :math:`a_i`, it is :math:`h(a_1 p_1, \dots, a_n p_n)`.

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links.
    p
        One common probability, an array of common probabilities, or a mapping by component. A list or tuple with
        exactly one entry for each component is read in component order, whereas a numpy array always holds common
        probabilities. Fractions, or text such as ``"9/10"``, give exact fractions. Floats give floats.

    Returns
    -------
    Fraction, float or xarray.DataArray
        A number for one case. An array has the dimension ``p`` for common probabilities, after ``level`` for a
        multistate system.

    Notes
    -----
    Each case costs one sweep of the decision diagram.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Khanjari Sadegh, M. (2024). A probabilistic model for the structure functions of coherent systems.
    doi:10.22067/smps.2024.45575. Lemma 1.

    Examples
    --------
    >>> ms.reliability(ms.bridge(), "9/10")
    Fraction(12231, 12500)
    >>> ms.reliability(ms.series(2), {1: 0.5, 2: 0.25})
    0.125
    """
    levels = binary_systems([without_links(system)])
    given = GivenProbabilities.read(p, levels[0].components, "p")
    if _counts_suffice(system, given):
        values = [_from_counts(level, given.by_component[0, ...]) for level in levels]
    else:
        failed, working = through_links(system, 1 - given.by_component, given.by_component)
        values = [state_probability(level, failed, working, TRUE) for level in levels]
    return _result(system, values, given, "reliability")


@overload
def unreliability(system: MultistateSystem, q: Probabilities) -> xr.DataArray: ...
@overload
def unreliability(system: System, q: _Exact | Mapping[Any, _Exact]) -> Fraction: ...
@overload
def unreliability(system: ProbabilisticSystem, q: _Exact | Mapping[Any, _Exact]) -> Fraction | float: ...
@overload
def unreliability(system: System | ProbabilisticSystem, q: float | Mapping[Any, float]) -> float: ...
@overload
def unreliability(system: AnySystem, q: Array) -> xr.DataArray: ...
@overload
def unreliability(system: AnySystem, q: Probabilities) -> Any: ...
def unreliability(system: AnySystem, q: Probabilities) -> Any:
    r"""The probability that the system has failed, when each component has failed with probability q, independently.

    .. math:: 1 - h(1 - q) = \sum_{A} (1 - \phi(A)) \prod_{i \in A} (1 - q_i) \prod_{i \notin A} q_i

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links.
    q
        The failure probabilities, in any form that `reliability` takes.

    Returns
    -------
    Fraction, float or xarray.DataArray
        A number for one case. An array has the dimension ``q`` for common probabilities, after ``level`` for a
        multistate system.

    Notes
    -----
    Each case costs one sweep of the decision diagram. It is a sum over the failed states, with no subtraction, so
    it keeps its digits however small it is.

    References
    ----------
    Rauzy, A. (1993). New algorithms for fault trees analysis. *Reliability Engineering & System Safety* 40, 203-211.
    doi:10.1016/0951-8320(93)90060-C

    Examples
    --------
    >>> f"{ms.unreliability(ms.parallel(3), 1e-7):.6e}"
    '1.000000e-21'
    """
    levels = binary_systems([without_links(system)])
    given = GivenProbabilities.read(q, levels[0].components, "q")
    if _counts_suffice(system, given):  # fractions lose nothing in a subtraction
        values = [1 - _from_counts(level, 1 - given.by_component[0, ...]) for level in levels]
    else:
        failed, working = through_links(system, given.by_component, 1 - given.by_component)
        values = [state_probability(level, failed, working, FALSE) for level in levels]
    return _result(system, values, given, "unreliability")


def _counts_suffice(system: AnySystem, given: GivenProbabilities) -> bool:
    """At one exact probability for all, the path counts, which a system keeps, spare a sweep in large integers."""
    if given.common is None or isinstance(system, ProbabilisticSystem):
        return False
    return given.common.dtype == object


def _from_counts(system: System, reliabilities: Array) -> Array:
    """``h(p)`` at each common reliability, as fractions."""
    # With r_i path sets of size i, and p = u / d:  h(p) = sum_i r_i u^i (d - u)^(n - i) / d^n.
    # The sum is taken in integers, by Horner's rule in d - u.
    values = []
    for p in np.ravel(reliabilities).tolist():
        total = 0
        power = 1  # u^i
        for count in counts_of(system):
            total = total * (p.denominator - p.numerator) + count * power
            power *= p.numerator
        values.append(Fraction(total, p.denominator**system.n))
    return np.array(values, dtype=object).reshape(np.shape(reliabilities))


def _result(system: AnySystem, by_level: list[Array], given: GivenProbabilities, name: str) -> Any:
    measured = swept(np.stack(by_level), _ROUNDINGS_PER_LAYER * system.n)
    result = over_levels(system, measured, given.dims, given.coords, name)
    return result if result.ndim else result.item()
