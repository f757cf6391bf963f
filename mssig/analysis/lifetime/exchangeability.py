"""Condition (5) of Marichal et al.: are the component states at two times exchangeable?

A component's state is the number of the two instants that it outlives. Permutations move a vector of states within
its orbit, the vectors with as many of each state. So the condition says that the law is constant on each orbit.
"""

from math import comb

import numpy as np

from mssig.analysis.lifetime.times import as_times
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, show_set
from mssig.lifetimes.in_time.process import STANDARD_ERRORS, Asymmetry, Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import named_law
from mssig.rationals import Number
from mssig.verdict import Verdict

__all__ = ["states_exchangeable"]

_FAILS_FIRST, _FAILS_BETWEEN, _OUTLIVES_BOTH = range(3)

_TOLERANCE = 1e-9  # relative: well above the rounding error of a probability
_TABULATED = 10  # components, or 59,049 states; for more, the process's short cuts are tried before the table


def states_exchangeable(lifetimes: Law, t1: Number, t2: Number) -> Verdict:
    r"""Whether permuting the components leaves the joint law of their states at t1 and t2 as it is.

    This is condition (5) of Marichal et al.: for all non-zero state vectors x and y, and every permutation σ,

    .. math::

        \Pr(X(t_1) = x,\ X(t_2) = y) = \Pr(X(t_1) = \sigma(x),\ X(t_2) = \sigma(y)).

    It holds for exchangeable lifetimes, and for some others. It makes the residual of `decompose_reliability` vanish
    for all pairs of systems, and for n >= 3 it is necessary for that too (Proposition 2).

    Parameters
    ----------
    lifetimes : Law
        A law with times. A bare distribution does not say how many components there are; use `IID`.
    t1, t2 : number
        Two times of at least 0, in either order.

    Returns
    -------
    Verdict
        The witness of a "no" is ``(x, y, permutation)``: the working sets at t1 and at t2, and a mapping of the
        components. ``details["probabilities"]`` has the probability of (x, y) and that of its image.

    Raises
    ------
    InputError
        If a time is negative, or is not a single number.

    Notes
    -----
    Exchangeable laws are decided exactly, and so is an `Empirical` law, as the law of its own rows. Otherwise
    probabilities count as equal within a relative 1e-9 and the error of their computation.

    The cost is that of a table of all :math:`3^n` pairs of states, or :math:`4^n` under load sharing. A sample costs
    only a sort of its rows. With more than 10 components, a law of margins and a copula first compares its margins,
    which usually settles the question.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. (2017). Joint signature of two or more systems with
    applications to multistate systems made up of two-state components. *European Journal of Operational Research*.
    arXiv:1412.1613. The numbering is that of its draft, *Probability signatures of multistate systems made up of
    two-state components*.

    Examples
    --------
    >>> verdict = ms.states_exchangeable(ms.Exponential([1, 2]), 1, 2)
    >>> bool(verdict), verdict.witness
    (False, (frozenset({1}), frozenset({1}), {1: 2, 2: 1}))
    """
    law = named_law(lifetimes)
    given = [as_times(t1, "t1"), as_times(t2, "t2")]
    if any(time.ndim for time in given):
        raise InputError("t1 and t2 must each be a single time.")
    first, second = (time.item() for time in given)
    at = f"at t1 = {first:g} and t2 = {second:g}"
    if law.exchangeable:
        return Verdict(True, f"The lifetimes are exchangeable, and so are the component states {at}.")

    process = law.process()
    found = _asymmetry(process, np.sort([first, second]), law.n)
    opening = "In this sample, the" if process.is_table else "The"
    if found is None:
        reason = f"{opening} probability of each non-zero pair of states {at} is the same under every permutation."
        return Verdict(True, reason, exact=process.is_table)

    earlier = frozenset(law.components[i] for i in np.flatnonzero(found.state != _FAILS_FIRST))
    later = frozenset(law.components[i] for i in np.flatnonzero(found.state == _OUTLIVES_BOTH))
    x, y = (earlier, later) if first <= second else (later, earlier)
    permutation = _permutation(found, law.components)
    images = [show_set(permutation[label] for label in working) for working in (x, y)]
    reason = (
        f"{opening} working sets {at} are {show_set(x)} and {show_set(y)} with probability {found.probability:.6g}, "
        f"but {' and '.join(images)} with probability {found.permuted_probability:.6g}."
    )
    details = {"probabilities": (found.probability, found.permuted_probability)}
    return Verdict(False, reason, witness=(x, y, permutation), exact=process.is_table, details=details)


def _asymmetry(process: Process, times: Array, n: int) -> Asymmetry | None:
    if n > _TABULATED:
        if process.known_symmetric(times):
            return None
        if found := process.evident_asymmetry(times, _TOLERANCE):
            return found
    return _largest_asymmetry(process, times, n)


def _largest_asymmetry(process: Process, times: Array, n: int) -> Asymmetry | None:
    """The likeliest and the least likely state of the orbit in which they differ most, from the table of all."""
    states, measured = process.states(times)
    chances = measured.values
    if process.is_table:  # it is judged as the law of its own rows
        errors = np.zeros(len(chances))
    elif measured.samples:
        errors = np.broadcast_to(STANDARD_ERRORS * measured.error, chances.shape)
    else:
        errors = np.broadcast_to(measured.error, chances.shape)

    # An orbit is known by two counts, written as one number in base n + 1.
    orbits = (states == _OUTLIVES_BOTH).sum(axis=1) * (n + 1) + (states == _FAILS_BETWEEN).sum(axis=1)
    by_orbit = orbits.argsort(kind="stable")
    boundaries = np.flatnonzero(np.diff(orbits[by_orbit])) + 1
    found = []
    for members in np.split(by_orbit, boundaries):
        survivors, between = divmod(int(orbits[members[0]]), n + 1)
        if not survivors:  # the condition leaves out the zero vector
            continue
        high = members[chances[members].argmax()]
        low = members[chances[members].argmin()]
        most, least = float(chances[high]), float(chances[low])
        orbit_size = comb(n, survivors) * comb(n - survivors, between)
        if len(members) < orbit_size:  # a sample lists only the states that occur
            found.append(Asymmetry(states[high], _absent(states[members]), most, 0.0))
        elif most - least > _TOLERANCE * most + errors[high] + errors[low]:
            found.append(Asymmetry(states[high], states[low], most, least))
    return max(found, key=lambda pair: pair.probability - pair.permuted_probability, default=None)


def _absent(states: Array) -> Array:
    """A permutation of the states that is not among them. Swaps of neighbours reach every permutation."""
    present = set(map(tuple, states.tolist()))
    swaps = (
        (*state[:i], state[i + 1], state[i], *state[i + 2 :])
        for state in sorted(present)
        for i in range(len(state) - 1)
    )
    return np.array(next(swapped for swapped in swaps if swapped not in present))


def _permutation(found: Asymmetry, components: tuple[Label, ...]) -> dict[Label, Label]:
    """A mapping that takes the one state to the other, and moves only the components in which they differ."""
    permutation = {label: label for label in components}
    differs = found.state != found.permuted
    for value in (_FAILS_FIRST, _FAILS_BETWEEN, _OUTLIVES_BOTH):
        sources = np.flatnonzero(differs & (found.state == value))
        targets = np.flatnonzero(differs & (found.permuted == value))
        for source, target in zip(sources, targets, strict=True):
            permutation[components[source]] = components[target]
    return permutation
