"""Condition (5) of Marichal et al.: are the component states at two times exchangeable?"""

from itertools import combinations
from math import comb
from typing import Any, TypeAlias

import numpy as np

from mssig.analysis.lifetime.times import as_times
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.lifetimes.in_time.given_factor import ConditionalProcess, cells_of
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.empirical import Empirical
from mssig.lifetimes.laws.given import named_law
from mssig.verdict import Verdict

__all__ = ["states_exchangeable"]

#: Two states with the same counts, as the number of instants that each component outlives, and their probabilities.
Breach: TypeAlias = tuple[Array, Array, float, float]

_TOLERANCE = 1e-9  # relative
_TABULATED = 10  # components; for more, the margins are tried before the table of all 3^n states


def states_exchangeable(lifetimes: Law, t1: float, t2: float) -> Verdict:
    """Whether permuting the components leaves the joint law of their states at t1 and t2 as it is.

    This is condition (5) of Marichal et al., for non-zero state vectors. It holds for exchangeable lifetimes, and
    for some others. It makes the residual of `decompose_reliability` vanish for all pairs of systems, and for
    n >= 3 it is necessary for that too (Proposition 2).

    The witness of a "no" is ``(x, y, permutation)``: the working sets at t1 and at t2, and a mapping of the
    components. ``details["probabilities"]`` has the probability of (x, y) and that of its image. Exchangeable laws
    are decided exactly, and so is an `Empirical` law, as the law of its own rows. Otherwise probabilities count as
    equal within a relative 1e-9 and the error of their computation.

    Examples
    --------
    >>> verdict = ms.states_exchangeable(ms.Exponential([1, 2]), 1, 2)
    >>> bool(verdict), verdict.witness
    (False, (frozenset({1}), frozenset({1}), {1: 2, 2: 1}))
    """
    law, given = named_law(lifetimes), [as_times(t1, "t1"), as_times(t2, "t2")]
    if any(time.ndim for time in given):
        raise InputError("t1 and t2 must each be a single time.")
    first, second = (time.item() for time in given)
    at, observed = f"at t1 = {first:g} and t2 = {second:g}", isinstance(law, Empirical)
    if law.exchangeable:
        return Verdict(True, f"The lifetimes are exchangeable, and so are the component states {at}.")
    breach = _breach(law.process(), np.sort([first, second]), law.n, observed)
    where = "In this sample, the" if observed else "The"
    if breach is None:
        reason = f"{where} probability of each non-zero pair of states {at} is the same under every permutation."
        return Verdict(True, reason, exact=observed)
    state, other, *probabilities = breach
    permutation = {label: label for label in law.components}
    for digit in range(3):
        moved = (np.flatnonzero((one == digit) & (state != other)) for one in (state, other))
        permutation |= {law.components[i]: law.components[j] for i, j in zip(*moved, strict=True)}
    earlier, later = (frozenset(law.components[i] for i in np.flatnonzero(state > j)) for j in (0, 1))
    x, y = (earlier, later) if first <= second else (later, earlier)
    images = (show_set(permutation[label] for label in working) for working in (x, y))
    reason = (
        f"{where} working sets {at} are {show_set(x)} and {show_set(y)} with probability {probabilities[0]:.6g}, "
        f"but {' and '.join(images)} with probability {probabilities[1]:.6g}."
    )
    details = {"probabilities": tuple(probabilities)}
    return Verdict(False, reason, witness=(x, y, permutation), exact=observed, details=details)


def _breach(process: Process, times: Array, n: int, observed: bool) -> Breach | None:
    if isinstance(process, ConditionalProcess) and n > _TABULATED:
        logsf, mixture = process.at(times[:, None])
        if process.law.coupling.exchangeable and np.allclose(logsf, logsf[0], rtol=1e-12, atol=0):
            return None
        if mixture and (breach := _between_margins(logsf[..., 0], cells_of(mixture, logsf)[:, :, 0], mixture)):
            return breach
    states, law = process.states(times)
    errors = np.broadcast_to(0 if observed else law.error * (5 if law.samples else 1), law.values.shape)
    orbits = (states == 2).sum(axis=1) * (n + 1) + (states == 1).sum(axis=1)
    found, by_orbit = [], orbits.argsort(kind="stable")
    for members in np.split(by_orbit, np.flatnonzero(np.diff(orbits[by_orbit])) + 1):
        working, between = divmod(int(orbits[members[0]]), n + 1)
        high, low = members[law.values[members].argmax()], members[law.values[members].argmin()]
        most, least = float(law.values[high]), float(law.values[low])
        if working and len(members) < comb(n, working) * comb(n - working, between):
            found.append((states[high], _absent(states[members]), most, 0.0))
        elif working and most - least > _TOLERANCE * most + errors[high] + errors[low]:
            found.append((states[high], states[low], most, least))
    return max(found, key=lambda breach: breach[2] - breach[3], default=None)


def _absent(states: Array) -> Array:
    """A permutation of the states that is not among them. Swaps of neighbours reach every permutation."""
    present = set(map(tuple, states.tolist()))
    swapped = ((*s[:i], s[i + 1], s[i], *s[i + 2 :]) for s in sorted(present) for i in range(len(s) - 1))
    return np.array(next(state for state in swapped if state not in present))


def _between_margins(logsf: Array, cells: Array, mixture: Any) -> Breach | None:
    """Swap the two most unlike components, while the others are in their likeliest states and one of them works."""
    margins = cells @ mixture.weights[0]
    spread = np.ptp(np.exp(logsf), axis=0).argmax()
    i, j = logsf[:, spread].argmax(), logsf[:, spread].argmin()
    base, components = margins.argmax(axis=1), np.arange(len(cells))
    base[max(set(components) - {i, j}, key=lambda k: margins[k, 2])] = 2
    for a, b in combinations(range(3), 2):
        state, other = base.copy(), base.copy()
        state[[i, j]], other[[i, j]] = (b, a), (a, b)
        totals = mixture.weights @ np.stack([cells[components, one].prod(axis=0) for one in (state, other)], axis=1)
        if (most := totals[0].max()) > 0 and np.ptp(totals[0]) / most > _TOLERANCE + 5 * mixture.error(
            totals / most
        ).sum():
            return state, other, *totals[0].tolist()
    return None
