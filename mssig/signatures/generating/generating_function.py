"""The signatures of a whole family from its Markov chain imbedding (Triantafyllou, Propositions 1 and 2)."""

from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.errors import InputError
from mssig.progress import Progress
from mssig.rationals import as_whole
from mssig.signatures.arrays import indexed
from mssig.signatures.generating.rational_function import RationalFunction, in_lowest_terms, ring
from mssig.signatures.generating.transfer_matrix import chain_of, reliability_series
from mssig.signatures.single import binomials
from mssig.systems.automaton import automaton_of
from mssig.systems.multistate import as_system
from mssig.systems.probability import as_probabilities
from mssig.systems.system import System, source_of

__all__ = ["GeneratingFunction", "generating_function"]


@dataclass(frozen=True, repr=False)
class GeneratingFunction:
    """The Markov chain of a family of systems, and the generating functions of its members of every size.

    Attributes
    ----------
    states
        The automaton's states as text. The first is the start, and the last is ``"failed"``.
    moves
        For each state, the numbers of those that follow a failed and a working component.
    working
        For each state, whether a system that ends in it works: the vector u.
    reliability
        ``R(z; p) = sum R_n(p) z^n`` over n >= 0, which is ``π0' (I - zΛ)^-1 u``.
    """

    states: tuple[str, ...]
    moves: tuple[tuple[int, int], ...]
    working: tuple[bool, ...]
    reliability: RationalFunction

    @property
    def path_counts(self) -> RationalFunction:
        """``sum r_i(n) t^i x^n``, which is ``R(x(1 + t); t/(1 + t))`` (Proposition 2)."""
        return in_lowest_terms(*self._counted(by_failures=False))

    @property
    def signatures(self) -> RationalFunction:
        """``sum i C(n, i) s_i(n) t^i x^n``: ``tx H_x - t(t + 1) H_t`` for ``H = R(x(1 + t); 1/(1 + t))``."""
        x, t = ring("x", "t").gens()
        above, below = self._counted(by_failures=True)
        by_x, by_t = (above.derivative(v) * below - above * below.derivative(v) for v in "xt")
        return in_lowest_terms(t * x * by_x - t * (t + 1) * by_t, below * below)

    def signature(self, n: int) -> xr.DataArray:
        """The signature of the member with n components, from the coefficient of x^n in `signatures`."""
        n = as_whole(n, "n")
        row = _coefficient(self.signatures, n)
        masses = [Fraction(int(row[i]), i * sets) for i, sets in enumerate(binomials(n)) if i]
        if sum(masses) != 1 or min(masses) < 0:
            raise InputError(f"The family has no system of {n} components: that member is constant or not monotone.")
        return indexed(np.array(masses, dtype=object), ["k"], 1, "signature", method="generating function", exact=True)

    def transition_matrix(self, p: Any = None) -> xr.DataArray:
        """The matrix Λ, over `state` and `next_state`: at a component reliability, or as text in p and q = 1 - p."""
        entries: list[Any] = ["0", "q", "p", "1"]
        if p is not None:
            if (chance := as_probabilities(p, "The probability p")).ndim:
                raise InputError("The transition matrix takes one probability p.")
            p = chance.item()
            entries = [0 * p, 1 - p, p, 1 + 0 * p]
        failed, works = np.array(self.moves).T[..., None] == np.arange(len(self.states))
        coords = {"state": list(self.states), "next_state": list(self.states)}
        return xr.DataArray(np.array(entries)[failed + 2 * works], coords, list(coords), name="transition_matrix")

    def latex(self) -> str:
        """The equation for R(z; p) as LaTeX, without dollar signs."""
        return f"R(z; p) = {self.reliability.latex()}"

    def __repr__(self) -> str:
        return f"R(z; p) = {self.reliability}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _counted(self, by_failures: bool) -> tuple[Any, Any]:
        """The two parts of R with z = x(1 + t), and t marking the failed components or the working ones."""
        # No term has more factors p than z, so each is a product of z and pz, which are polynomials in x and t.
        x, t = ring("x", "t").gens()
        parts = self.reliability.numerator, self.reliability.denominator
        in_z_and_pz = (ring("z", "w").from_dict({(a - b, b): c for a, b, c in part}) for part in parts)
        return tuple(part.compose(x * (1 + t), x if by_failures else x * t) for part in in_z_and_pz)


def generating_function(system: System) -> GeneratingFunction:
    """The generating functions of the family that a system belongs to, in which only the size n varies.

    `system` is any member: a consecutive-type system, one from `System.from_automaton`, or the dual of either.
    The automaton must have finitely many states. The cost grows with the fifth power of the number of those
    that can all reach one another.

    Examples
    --------
    >>> family = ms.generating_function(ms.consecutive(2, 2))
    >>> family
    R(z; p) = (1 + z - z p) / (1 - z p - z^2 p + z^2 p^2)
    >>> [str(x) for x in family.signature(5).values]
    ['0', '2/5', '1/2', '1/10', '0']
    """
    if (automaton := automaton_of(source_of(as_system(system)))) is None:
        raise InputError(
            "A generating function belongs to a family of systems that an automaton reads. Give a member of one: "
            "ms.consecutive, ms.n_f_k, ms.m_consecutive, ms.within_consecutive or ms.System.from_automaton."
        )
    states, moves = chain_of(automaton)
    working = tuple(bool(automaton.works_in(state)) for state in states)
    names = tuple("failed" if state is None else repr(state) for state in states)
    return GeneratingFunction(names, moves, working, reliability_series(moves, working))


def _coefficient(function: RationalFunction, n: int) -> Any:
    """The coefficient of x^n, a polynomial in t, by the recurrence that the denominator 1 + O(x) gives."""
    from flint import fmpz_poly

    above: dict[int, Any] = {}
    below: dict[int, Any] = {}
    for rows, terms in ((above, function.numerator), (below, function.denominator)):
        for i, j, c in terms:
            rows.setdefault(i, fmpz_poly())[j] = c
    what = f"The coefficient of x^{n}"
    limits.check("operations", len(function.denominator) * n**3 // 100, what + " takes {} operations", None)
    limits.check_memory((max(below) + 8) * n * n // 8, what, None)
    latest: deque[Any] = deque(maxlen=max(below) + 1)
    with Progress("Expanding the generating function", n + 1) as progress:
        for power in range(n + 1):
            earlier = (below[i] * row for i, row in enumerate(latest, 1) if i in below)
            latest.appendleft(above.get(power, fmpz_poly()) - sum(earlier))
            progress.advance()
    return latest[0]
