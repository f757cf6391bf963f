"""The orthant orders between joint signatures."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of
from mssig.signatures.conversion import as_masses, tail_sums
from mssig.signatures.joint import joint_signature
from mssig.signatures.mixed import lifted_joint
from mssig.signatures.notation import show_beside
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System
from mssig.verdict import Verdict

__all__ = ["is_orthant_smaller"]

#: Systems on shared components, or their joint signature or its tail, as an array or as nested lists.
Joint: TypeAlias = System | MultistateSystem | xr.DataArray | Array | Sequence[Any]

_ROUNDING = 1e-12  # room for summing some thousands of floats, also those that state no error
_STANDARD_ERRORS = 5  # by which sampled probabilities must differ: a wide margin, as many are compared


class _Orthant(NamedTuple):
    """An orthant order. It compares ``Pr(K1 relation k1, K2 relation k2, ...)``, over k = 0..n on each axis."""

    relation: str
    from_masses: Callable[[Array], Array]
    excess: Callable[[Array, Array], Array]  # positive where the first is not the smaller


def _distribution(masses: Array) -> Array:
    """``Pr(K <= k)``, which is the tail of the mirrored masses, mirrored."""
    return np.flip(tail_sums(np.flip(masses)))


_ORTHANTS = {
    "upper": _Orthant(">", tail_sums, lambda first, second: first - second),
    "lower": _Orthant("<=", _distribution, lambda first, second: second - first),
}


def is_orthant_smaller(a: Joint, b: Joint, *, orthant: Literal["upper", "lower"] = "upper") -> Verdict:
    r"""Whether one joint signature is smaller than another in an orthant order.

    Let :math:`K_j` be the number of the failure that fails system j. The upper order holds when

    .. math:: \Pr(K_1 > k_1, K_2 > k_2, \dots)

    is nowhere larger for `a`, and the lower order when :math:`\Pr(K_1 \le k_1, K_2 \le k_2, \dots)` is nowhere
    smaller. With i.i.d. components each implies the same order between the vectors of lifetimes.

    Parameters
    ----------
    a, b : MultistateSystem, sequence of System, or array
        Each a multistate system, a sequence of systems on shared components, or a joint signature or its tail.
        The side with fewer components gets irrelevant ones, as in `equivalent_signature`.
    orthant : {"upper", "lower"}
        Which of the two orders.

    Returns
    -------
    Verdict
        The witness of a "no" is the first ``(k1, k2, ...)`` at which the inequality fails. A joint signature in
        floats is compared within its stated error, and a sampled one within five standard errors. The verdict is
        then numerical.

    Notes
    -----
    It costs the two joint signatures, which for m systems have :math:`n^m` entries.

    References
    ----------
    Navarro, J., Samaniego, F. J. and Balakrishnan, N. (2010). The joint signature of coherent systems with shared
    components. *Journal of Applied Probability* 47, 235–253.

    Shaked, M. and Shanthikumar, J. G. (2007). *Stochastic Orders*. Springer. doi:10.1007/978-0-387-34675-5

    Examples
    --------
    >>> pair = ms.parallel(2), ms.series(2)
    >>> ms.is_orthant_smaller(pair, (ms.series(2), ms.series(2))).witness
    (1, 0)
    """
    name = one_of(orthant, _ORTHANTS, "orthant")
    order = _ORTHANTS[name]
    of_a, of_b = (_probabilities(masses, order) for masses in _masses_of_one_size(a, b))
    first, second = of_a.values, of_b.values
    exact = of_a.exact and of_b.exact and not (of_a.samples or of_b.samples)
    slack = 0 if exact else _ROUNDING + _noise(of_a, of_b)
    breaks = np.argwhere(order.excess(first, second) > slack)
    if not len(breaks):
        grounds = "" if exact else ", within its numerical error"
        if of_a.samples or of_b.samples:
            grounds = f", numerically: within {_STANDARD_ERRORS} standard errors of the sample"
        reason = f"The first joint signature is smaller in the {name} orthant order{grounds}."
        return Verdict(True, reason, exact=exact)
    witness = tuple(breaks[0].tolist())
    event = ", ".join(f"K{j} {order.relation} {k}" for j, k in enumerate(witness, 1))
    of_first, of_second = first[witness], second[witness]
    reason = (
        f"The first joint signature is not smaller in the {name} orthant order: Pr({event}) is "
        f"{show_beside(of_first, of_second)} for the first and {show_beside(of_second, of_first)} for the second."
    )
    return Verdict(False, reason, witness=witness, exact=exact)


def _probabilities(masses: Measured, order: _Orthant) -> Measured:
    """The probabilities of the orthants, each a sum of masses."""
    return masses.with_probabilities(order.from_masses(masses.values), terms=masses.values.size)


def _noise(*sides: Measured) -> Array:
    """The size up to which a difference of two probabilities cannot be told from 0."""
    stated = [side for side in sides if side.error is not None]
    bounds = sum(side.error for side in stated if not side.samples)
    # Two samples may be one, so their standard errors are added, and not their variances.
    return np.asarray(bounds + _STANDARD_ERRORS * sum(side.error for side in stated if side.samples))


def _masses_of_one_size(a: Joint, b: Joint) -> list[Measured]:
    """The two joint signatures, the smaller with irrelevant components added."""
    first, second = _masses(a), _masses(b)
    if first.values.ndim != second.values.ndim:
        raise InputError(
            f"The joint signatures are of {first.values.ndim} and {second.values.ndim} systems. The numbers of "
            "systems must agree."
        )
    n = max(len(first.values), len(second.values))
    return [masses if len(masses.values) == n else lifted_joint(masses, n) for masses in (first, second)]


def _masses(given: Any) -> Measured:
    if hasattr(given, "components"):
        given = [given]
    if isinstance(given, list | tuple) and any(hasattr(member, "components") for member in given):
        given = joint_signature(*binary_systems(given))
    if isinstance(given, xr.DataArray) and "level" in given.dims:
        raise InputError("These are the signatures of separate levels. Give the multistate system itself.")
    return as_masses(given)
