"""Comparisons that need joint signatures: which of two systems fails first, and the orthant orders."""

from typing import Any

import numpy as np
import xarray as xr

from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of
from mssig.signatures.conversion import differences, signature_from_tail, tail_from_signature, tail_sums
from mssig.signatures.joint import joint_signature, joint_tail_signature
from mssig.signatures.notation import show_beside
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System
from mssig.verdict import Verdict

__all__ = ["is_orthant_smaller", "precedence"]

_OUTCOMES = ["T1 < T2", "T1 = T2", "T1 > T2"]
_ROUNDING = 1e-12


def precedence(
    a: System | MultistateSystem, b: System | MultistateSystem, *, lifetimes: Any = None, exact: bool | None = None
) -> xr.DataArray:
    """The probabilities that `a` fails before `b`, at the same moment, and after it, over `outcome`.

    Components with the same label are shared. The three are the sums above, on and below the diagonal of
    `joint_signature`, whose options these are. Multistate systems give a further dimension `level`.

    Examples
    --------
    >>> chances = ms.precedence(ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3"))
    >>> chances.sel(outcome="T1 < T2").item()
    Fraction(1, 3)
    """
    levels = binary_systems([a, b])
    if 2 * (m := len(binary_systems([a]))) != len(levels):
        raise InputError(
            f"The systems have {m} and {len(levels) - m} levels, so they cannot be compared level by level. "
            "Choose the levels to compare from .decompose()."
        )
    joints = [
        joint_signature(*pair, lifetimes=lifetimes, exact=exact) for pair in zip(levels[:m], levels[m:], strict=True)
    ]
    n = len(joints[0])
    side = np.sign(np.subtract.outer(np.arange(n), np.arange(n)))
    zero = joints[0].values[0, 0] * 0
    sums = [[joint.values[side == own].sum(initial=zero) for own in (-1, 0, 1)] for joint in joints]
    attrs = dict(joints[0].attrs)
    if "error" in attrs:
        attrs["error"] = max(float(np.max(joint.attrs["error"])) for joint in joints) * n * (n + 1) / 2
    coords = {"level": np.arange(1, m + 1), "outcome": _OUTCOMES}
    table = xr.DataArray(np.array(sums), coords, list(coords), name="precedence", attrs=attrs)
    return (
        table if isinstance(a, MultistateSystem) or isinstance(b, MultistateSystem) else table.sel(level=1, drop=True)
    )


def is_orthant_smaller(a: Any, b: Any, *, orthant: str = "upper") -> Verdict:
    """Whether one joint signature is smaller than another in an orthant order.

    In the ``"upper"`` order ``Pr(K1 > k1, K2 > k2, ...)`` is nowhere larger for `a`, where Kj is the number of the
    failure that fails system j. In the ``"lower"`` order ``Pr(K1 <= k1, K2 <= k2, ...)`` is nowhere smaller. With
    i.i.d. components each implies the same order between the vectors of lifetimes.

    Parameters
    ----------
    a, b
        Each a multistate system, a sequence of systems on shared components, or a joint signature or its tail.
        Systems with fewer components than the other side get irrelevant ones.

    Returns
    -------
    Verdict
        The witness of a "no" is the first ``(k1, k2, ...)`` at which the inequality fails. A joint signature in
        floats is compared within its stated error, and the verdict is then not exact.

    Examples
    --------
    >>> pair = ms.parallel(2), ms.series(2)
    >>> ms.is_orthant_smaller(pair, (ms.series(2), ms.series(2))).witness
    (1, 0)
    """
    orthant, sides = one_of(orthant, ("upper", "lower"), "orthant"), [_systems_or_tail(a), _systems_or_tail(b)]
    n = max(side[0].n if isinstance(side, list) else len(side) - 1 for side in sides)
    first, second = (_padded_tail(side, n) if isinstance(side, list) else side for side in sides)
    if first.shape != second.shape:
        raise InputError(
            f"The joint signatures are of {first.ndim} and {second.ndim} systems on {len(first) - 1} and "
            f"{len(second) - 1} components. The numbers of systems must agree, and an array cannot be given more "
            "components: pass its systems instead."
        )
    one, two, sign, sense = first.values, second.values, 1, ">"
    if orthant == "lower":
        one, two, sign, sense = _distribution(one), _distribution(two), -1, "<="
    exact = one.dtype == two.dtype == object
    slack = 0 if exact else _ROUNDING + sum(tail.attrs.get("error", 0) for tail in (first, second))
    if not len(breaks := np.argwhere(sign * (one - two) > slack)):
        return Verdict(True, f"The first joint signature is smaller in the {orthant} orthant order.", exact=exact)
    witness = tuple(breaks[0].tolist())
    event = ", ".join(f"K{j} {sense} {k}" for j, k in enumerate(witness, 1))
    own, other = one[witness], two[witness]
    reason = (
        f"The first joint signature is not smaller in the {orthant} orthant order: Pr({event}) is "
        f"{show_beside(own, other)} for the first and {show_beside(other, own)} for the second."
    )
    return Verdict(False, reason, witness=witness, exact=exact)


def _systems_or_tail(given: Any) -> list[System] | xr.DataArray:
    if hasattr(given, "components"):
        return binary_systems([given])
    if isinstance(given, list | tuple) and any(hasattr(member, "components") for member in given):
        return binary_systems(given)
    if isinstance(given, xr.DataArray) and "level" in given.dims:
        raise InputError("These are the signatures of separate levels. Give the multistate system itself.")
    if isinstance(given, xr.DataArray) and str(given.name).endswith("tail_signature"):
        given = signature_from_tail(given)
    return tail_from_signature(given)


def _padded_tail(systems: list[System], n: int) -> xr.DataArray:
    own = systems[0].components
    unused = (label for label in range(2 * n) if label not in own)
    components = [*own, *(next(unused) for _ in range(n - len(own)))]
    return joint_tail_signature(*(system.with_components(components) for system in systems))


def _distribution(tail: Array) -> Array:
    """``Pr(K <= k)`` over k = 0..n on each axis."""
    return np.flip(tail_sums(np.flip(differences(tail))))
