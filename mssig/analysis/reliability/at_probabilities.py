"""The probability that a system works, or has failed, when its components are independent."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, overload

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.analysis.levels import over_levels
from mssig.analysis.reliability.from_table import binomial_law, mean_entry
from mssig.analysis.reliability.given import GivenProbabilities, Probabilities, swept, through_links
from mssig.diagrams.diagram import FALSE, TRUE, Array
from mssig.signatures.printed import AnyDesign, SurvivalTable, is_printed
from mssig.signatures.single import counts_of
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.probability import state_probability
from mssig.systems.system import System

__all__ = ["reliability", "unreliability"]

_Exact: TypeAlias = int | Fraction | Decimal | str

# A layer of the sweep rounds a complement, two products and their sum.
_ROUNDINGS_PER_LAYER = 4
# For each state, the names of the argument and of the result.
_NAMES = {TRUE: ("p", "reliability"), FALSE: ("q", "unreliability")}


@overload
def reliability(system: MultistateSystem, p: Probabilities) -> xr.DataArray: ...
@overload
def reliability(system: System, p: _Exact | Mapping[Any, _Exact]) -> Fraction: ...
@overload
def reliability(system: ProbabilisticSystem, p: _Exact | Mapping[Any, _Exact]) -> Fraction | float: ...
@overload
def reliability(system: System | ProbabilisticSystem, p: float | Mapping[Any, float]) -> float: ...
@overload
def reliability(system: AnyDesign, p: Array) -> xr.DataArray: ...
@overload
def reliability(system: AnyDesign, p: Probabilities) -> Any: ...
def reliability(system: AnyDesign, p: Probabilities) -> Any:
    r"""The probability that the system works, when each component works with probability p, independently.

    .. math:: h(p) = \sum_{A} \phi(A) \prod_{i \in A} p_i \prod_{i \notin A} (1 - p_i)

    With unreliable links, which work with the probabilities :math:`a_i`, it is :math:`h(a_1 p_1, \dots, a_n p_n)`.

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links. Or a signature, such as ``"1/4, 3/4"``, or a
        survival signature.
    p
        One common probability, an array of common probabilities, or a mapping by component. A list or tuple with
        exactly one entry for each component is read in component order, whereas a numpy array always holds common
        probabilities. Fractions, or text such as ``"9/10"``, give exact fractions. Floats give floats. For a
        survival signature the types stand where the components do, and a signature takes only common probabilities.

    Returns
    -------
    Fraction, float or xarray.DataArray
        A number for one case. An array has the dimension ``p`` for common probabilities, after ``level`` for a
        multistate system.

    Notes
    -----
    Each case costs one sweep of the decision diagram, or one pass over the table.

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
    >>> ms.reliability("0, 1/5, 3/5, 1/5, 0", "9/10")
    Fraction(12231, 12500)
    """
    return _probability(system, p, TRUE)


@overload
def unreliability(system: MultistateSystem, q: Probabilities) -> xr.DataArray: ...
@overload
def unreliability(system: System, q: _Exact | Mapping[Any, _Exact]) -> Fraction: ...
@overload
def unreliability(system: ProbabilisticSystem, q: _Exact | Mapping[Any, _Exact]) -> Fraction | float: ...
@overload
def unreliability(system: System | ProbabilisticSystem, q: float | Mapping[Any, float]) -> float: ...
@overload
def unreliability(system: AnyDesign, q: Array) -> xr.DataArray: ...
@overload
def unreliability(system: AnyDesign, q: Probabilities) -> Any: ...
def unreliability(system: AnyDesign, q: Probabilities) -> Any:
    r"""The probability that the system has failed, when each component has failed with probability q, independently.

    .. math:: 1 - h(1 - q) = \sum_{A} (1 - \phi(A)) \prod_{i \in A} (1 - q_i) \prod_{i \notin A} q_i

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links. Or a signature or a survival signature.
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
    return _probability(system, q, FALSE)


def _probability(design: Any, probabilities: Probabilities, state: int) -> Any:
    """The probability that the design is in this state, from the probabilities that its components are."""
    argument, name = _NAMES[state]
    if is_printed(design):
        design = SurvivalTable.of(design)
        given = GivenProbabilities.read_by_type(probabilities, design.sizes, argument)
        measured = _of_table(design, given, state)
    else:
        components = binary_systems([without_links(design)])[0].components
        given = GivenProbabilities.read(probabilities, components, argument)
        measured = _of_system(design, given, state)
    result = over_levels(design, measured, given.dims, given.coords, name)
    if result.ndim:
        return result
    return measured.as_float() if measured.samples else result.item()


def _of_system(system: AnySystem, given: GivenProbabilities, state: int) -> Measured:
    levels = binary_systems([without_links(system)])
    if _counts_suffice(system, given):  # fractions lose nothing in a subtraction
        _, working = _failed_and_working(given.by_component[0, ...], state)
        works = [_from_counts(level, working) for level in levels]
        values = works if state == TRUE else [1 - chance for chance in works]
    else:
        failed, working = through_links(system, *_failed_and_working(given.by_component, state))
        values = [state_probability(level, failed, working, state) for level in levels]
    return swept(np.stack(values), _ROUNDINGS_PER_LAYER * system.n)


def _of_table(table: SurvivalTable, given: GivenProbabilities, state: int) -> Measured:
    """Coolen and Coolen-Maturi (2013): the working number of each type is binomial."""
    cases = given.by_component.shape[1:]
    failed, working = _failed_and_working(given.by_component.reshape(len(given.by_component), -1), state)
    sizes = [size for size in table.sizes.values() if size]
    laws = [binomial_law(*of_type) for of_type in zip(sizes, failed, working, strict=True)]
    entries = table.by_level if state == TRUE else 1 - table.by_level
    return mean_entry(entries, laws, table.measured).reshaped((len(entries), *cases))


def _failed_and_working(in_state: Array, state: int) -> tuple[Array, Array]:
    return (1 - in_state, in_state) if state == TRUE else (in_state, 1 - in_state)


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
