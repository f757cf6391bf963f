"""Which of two systems on shared components fails first."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from mssig.accuracy import Measured, stacked, standard_errors
from mssig.analysis.orders.arguments import check_same_levels
from mssig.signatures.joint import joint_signature
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System

if TYPE_CHECKING:
    from mssig.lifetimes.laws.given import Lifetimes

__all__ = ["precedence", "precedence_of"]

# The outcomes, by the sign of k1 - k2.
_OUTCOMES = {-1: "T1 < T2", 0: "T1 = T2", 1: "T1 > T2"}


def precedence(
    a: System | MultistateSystem,
    b: System | MultistateSystem,
    *,
    lifetimes: "Lifetimes | None" = None,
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
    It costs one joint signature for each level.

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
    pairs = zip(levels[:m], levels[m:], strict=True)
    joints = [joint_signature(*pair, lifetimes=lifetimes, exact=exact) for pair in pairs]
    if not isinstance(a, MultistateSystem) and not isinstance(b, MultistateSystem):
        return precedence_of(joints[0])
    chances = stacked([_by_outcome(Measured.stated_by(joint)) for joint in joints])
    coords = {"level": np.arange(1, m + 1), "outcome": list(_OUTCOMES.values())}
    return xr.DataArray(chances.values, coords, ["level", "outcome"], "precedence", chances.attrs)


def precedence_of(joint: xr.DataArray) -> xr.DataArray:
    """`precedence`, from the finished joint signature of two binary systems."""
    chances = _by_outcome(Measured.stated_by(joint))
    return xr.DataArray(chances.values, {"outcome": list(_OUTCOMES.values())}, ["outcome"], "precedence", chances.attrs)


def _by_outcome(joint: Measured) -> Measured:
    """The sums of a joint signature, which is over (k1, k2), above, on and below its diagonal."""
    n = len(joint.values)
    k1, k2 = np.indices((n, n))
    side = np.sign(k1 - k2)
    zero = joint.values[0, 0] * 0  # a fraction or a float, like the entries
    sums = np.array([joint.values[side == sign].sum(initial=zero) for sign in _OUTCOMES])
    if joint.samples and joint.error is not None:
        # A sum of shares of a sample, for events that exclude each other, is itself such a share.
        return replace(joint, values=sums, error=standard_errors(sums, joint.samples))
    return joint.with_values(sums, terms=n * (n + 1) / 2)  # no sum has more entries than a triangle
