"""Which of two systems on shared components fails first."""

import xarray as xr

from mssig.accuracy import Measured, stacked
from mssig.analysis.levels import over_levels
from mssig.analysis.orders.arguments import check_same_levels
from mssig.lifetimes.failure_orders.route import by_outcome
from mssig.lifetimes.law import diagrams_on, route_of
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.signatures.arrays import counted
from mssig.signatures.joint import joint_signature_of
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System

__all__ = ["precedence", "precedence_of", "precedence_under_law"]

_OUTCOMES = ["T1 < T2", "T1 = T2", "T1 > T2"]


def precedence(
    a: System | MultistateSystem,
    b: System | MultistateSystem,
    *,
    lifetimes: Lifetimes | None = None,
    exact: bool | None = None,
) -> xr.DataArray:
    r"""The probabilities that `a` fails before `b`, at the same moment, and after it.

    They are the sums above, on and below the diagonal of the joint signature s. The first is

    .. math:: \Pr(T_1 < T_2) = \sum_{k < l} s_{k,l}.

    Parameters
    ----------
    a, b : System or MultistateSystem
        Components with the same label are shared. Multistate systems are compared level by level.
    lifetimes : Law or distribution, optional
        The law of the components. Without it they are i.i.d.
    exact : bool, optional
        As in `joint_signature`.

    Returns
    -------
    xarray.DataArray
        Over ``outcome``, and for multistate systems also over ``level``.

    Notes
    -----
    For independent lifetimes in floats, and copulas with one common factor, it is an integral over one time, whose
    cost follows the width of the diagrams. Otherwise it costs one joint signature for each level.

    References
    ----------
    Navarro, J., Samaniego, F. J. and Balakrishnan, N. (2010). The joint signature of coherent systems with shared
    components. *Journal of Applied Probability* 47, 235–253.

    Examples
    --------
    >>> chances = ms.precedence(ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3"))
    >>> chances.sel(outcome="T1 < T2").item()
    Fraction(1, 3)
    """
    levels = binary_systems([a, b])
    m = len(binary_systems([a]))
    check_same_levels([m, len(levels) - m])
    pairs = list(zip(levels[:m], levels[m:], strict=True))
    if lifetimes is None:
        by_level = [_of_structures(*pair, exact) for pair in pairs]
    else:
        by_level = [precedence_under_law(*pair, lifetimes, bool(exact)) for pair in pairs]
    multistate = b if isinstance(b, MultistateSystem) else a
    return over_levels(multistate, stacked(by_level), ["outcome"], {"outcome": _OUTCOMES}, "precedence")


def precedence_of(joint: xr.DataArray) -> xr.DataArray:
    """`precedence`, from the finished joint signature of two binary systems."""
    chances = by_outcome(Measured.stated_by(joint))
    return xr.DataArray(chances.values, {"outcome": _OUTCOMES}, ["outcome"], "precedence", chances.attrs)


def _of_structures(a: System, b: System, exact: bool | None) -> Measured:
    return by_outcome(counted(joint_signature_of(a, b), "the joint signature", exact))


def precedence_under_law(a: System, b: System, lifetimes: Lifetimes, exact: bool) -> Measured:
    """``Pr(T1 < T2)``, ``Pr(T1 = T2)`` and ``Pr(T1 > T2)``, for two binary systems on the same components."""
    law = as_law(lifetimes, a.components)
    route = route_of(law, exact=exact)
    if law.exchangeable:
        return _of_structures(a, b, exact)
    return route.precedence(*diagrams_on(law, [a, b]), exact=exact)
