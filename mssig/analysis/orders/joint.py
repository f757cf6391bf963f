"""The orthant orders between joint signatures."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of
from mssig.signatures.conversion import differences, signature_from_tail, tail_from_signature, tail_sums
from mssig.signatures.joint import joint_tail_signature
from mssig.signatures.notation import show_beside
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System
from mssig.verdict import Verdict

__all__ = ["is_orthant_smaller"]

#: Systems on shared components, or their joint signature or its tail, as an array or as nested lists.
Joint: TypeAlias = System | MultistateSystem | xr.DataArray | Array | Sequence[Any]

_ROUNDING = 1e-12  # room for summing some thousands of floats, also those that state no error


class _Orthant(NamedTuple):
    """An orthant order. It compares ``Pr(K1 relation k1, K2 relation k2, ...)``, over k = 0..n on each axis."""

    relation: str
    from_tail: Callable[[Array], Array]
    excess: Callable[[Array, Array], Array]  # positive where the first is not the smaller


def _distribution(tail: Array) -> Array:
    """``Pr(K <= k)``, which is the tail of the mirrored masses, mirrored."""
    return np.flip(tail_sums(np.flip(differences(tail))))


_ORTHANTS = {
    "upper": _Orthant(">", lambda tail: tail, lambda first, second: first - second),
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
        Systems with fewer components than the other side get irrelevant ones.
    orthant : {"upper", "lower"}
        Which of the two orders.

    Returns
    -------
    Verdict
        The witness of a "no" is the first ``(k1, k2, ...)`` at which the inequality fails. A joint signature in
        floats is compared within its stated error, and the verdict is then not exact.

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
    tails = _tails_of_one_size(a, b)
    first, second = (order.from_tail(tail.values) for tail in tails)
    exact = all(tail.exact for tail in tails)
    # A sample is taken as the law itself, so only bounds on errors count.
    slack = 0 if exact else _ROUNDING + sum(tail.noise(standard_errors=0) for tail in tails)
    breaks = np.argwhere(order.excess(first, second) > slack)
    if not len(breaks):
        return Verdict(True, f"The first joint signature is smaller in the {name} orthant order.", exact=exact)
    witness = tuple(breaks[0].tolist())
    event = ", ".join(f"K{j} {order.relation} {k}" for j, k in enumerate(witness, 1))
    of_first, of_second = first[witness], second[witness]
    reason = (
        f"The first joint signature is not smaller in the {name} orthant order: Pr({event}) is "
        f"{show_beside(of_first, of_second)} for the first and {show_beside(of_second, of_first)} for the second."
    )
    return Verdict(False, reason, witness=witness, exact=exact)


def _tails_of_one_size(a: Joint, b: Joint) -> tuple[Measured, Measured]:
    sides = [_systems_or_tail(a), _systems_or_tail(b)]
    n = max(side[0].n if isinstance(side, list) else len(side) - 1 for side in sides)
    first, second = (_padded_tail(side, n) if isinstance(side, list) else side for side in sides)
    if first.shape != second.shape:
        raise InputError(
            f"The joint signatures are of {first.ndim} and {second.ndim} systems on {len(first) - 1} and "
            f"{len(second) - 1} components. The numbers of systems must agree, and an array cannot be given more "
            "components: pass its systems instead."
        )
    return Measured.stated_by(first), Measured.stated_by(second)


def _systems_or_tail(given: Any) -> list[System] | xr.DataArray:
    if hasattr(given, "components"):
        return binary_systems([given])
    if isinstance(given, list | tuple) and any(hasattr(member, "components") for member in given):
        return binary_systems(given)
    if isinstance(given, xr.DataArray) and "level" in given.dims:
        raise InputError("These are the signatures of separate levels. Give the multistate system itself.")
    if isinstance(given, xr.DataArray) and str(given.name).endswith("tail_signature"):
        given = signature_from_tail(given)  # there and back, which checks it
    return tail_from_signature(given)


def _padded_tail(systems: list[System], n: int) -> xr.DataArray:
    """The joint tail signature, with irrelevant components added to make n."""
    shared = systems[0].components
    unused = [label for label in range(2 * n) if label not in shared]
    components = [*shared, *unused[: n - len(shared)]]
    return joint_tail_signature(*(system.with_components(components) for system in systems))
