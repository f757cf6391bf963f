"""The signatures of a whole family from its Markov chain imbedding (Triantafyllou, Propositions 1 and 2)."""

from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import Measured
from mssig.errors import InputError
from mssig.progress import Progress
from mssig.rationals import Number, as_whole
from mssig.signatures.arrays import labelled
from mssig.signatures.generating.rational_function import RationalFunction, Terms, in_lowest_terms, ring
from mssig.signatures.generating.transfer_matrix import chain_of, reliability_series
from mssig.signatures.single import binomials
from mssig.systems.automaton import automaton_of
from mssig.systems.multistate import as_system
from mssig.systems.probability import as_probabilities
from mssig.systems.system import System, source_of

__all__ = ["GeneratingFunction", "generating_function"]


@dataclass(frozen=True, repr=False)
class GeneratingFunction:
    r"""The Markov chain of a family of systems, and the generating functions of its members of every size.

    `generating_function` gives one. The chain reads the components in turn: it starts with the distribution
    :math:`\pi_0`, moves by the matrix :math:`\Lambda`, and the system works if it ends in a state marked by u. So the
    reliabilities :math:`R_n(p)` of the members with n components have the generating function

    .. math:: R(z; p) = \sum_{n \ge 0} R_n(p) \, z^n = \pi_0' \, (I - z \Lambda)^{-1} u.

    Attributes
    ----------
    states : tuple of str
        The automaton's states as text. The first is the start, and the last is ``"failed"``.
    moves : tuple of (int, int)
        For each state, the numbers of those that follow a failed and a working component.
    working : tuple of bool
        For each state, whether a system that ends in it works: the vector u.
    reliability : RationalFunction
        R(z; p).

    References
    ----------
    Koutras, M. V. (1996). On a Markov chain approach for the study of reliability structures. *Journal of Applied
    Probability* 33, 357–367.

    Triantafyllou, I. S. and Koutras, M. V. (2008). On the signature of coherent systems and applications.
    *Probability in the Engineering and Informational Sciences* 22, 19–35.

    Examples
    --------
    >>> family = ms.generating_function(ms.consecutive(2, 2))
    >>> family.moves, family.working
    (((1, 0), (2, 0), (2, 2)), (True, True, False))
    """

    states: tuple[str, ...]
    moves: tuple[tuple[int, int], ...]
    working: tuple[bool, ...]
    reliability: RationalFunction

    @property
    def path_counts(self) -> RationalFunction:
        r"""The generating function of the numbers :math:`r_i(n)` of path sets (Triantafyllou, Proposition 2).

        .. math:: \sum_{n, i} r_i(n) \, t^i x^n = R\left(x (1 + t); \frac{t}{1 + t}\right).
        """
        x, t = ring("x", "t").gens()
        return in_lowest_terms(*self._substituted(z=x * (1 + t), pz=x * t))

    @property
    def signatures(self) -> RationalFunction:
        r"""The generating function of the signatures :math:`s_i(n)` (Triantafyllou, Proposition 1).

        .. math::

            \sum_{n, i} i \binom{n}{i} s_i(n) \, t^i x^n
            = t x \frac{\partial H}{\partial x} - t (t + 1) \frac{\partial H}{\partial t},
            \qquad H(x, t) = R\left(x (1 + t); \frac{1}{1 + t}\right).
        """
        x, t = ring("x", "t").gens()
        above, below = self._substituted(z=x * (1 + t), pz=x)
        # H = above / below, so each derivative is over below².
        by_x = above.derivative("x") * below - above * below.derivative("x")
        by_t = above.derivative("t") * below - above * below.derivative("t")
        return in_lowest_terms(t * x * by_x - t * (t + 1) * by_t, below * below)

    def signature(self, n: int) -> xr.DataArray:
        """The signature of the member with n components, from the coefficient of x^n in `signatures`.

        Parameters
        ----------
        n : int
            The number of components.

        Returns
        -------
        xarray.DataArray
            Fractions over `k` = 1..n.

        Raises
        ------
        InputError
            If that member is constant, or its entries show that it is not monotone.

        Notes
        -----
        It takes n steps of a linear recurrence, on polynomials of degree at most n.
        """
        n = as_whole(n, "n")
        in_t = _coefficient(self.signatures, n)
        sets = binomials(n)
        # The coefficient of t^i is i C(n, i) s_i(n).
        masses = [Fraction(int(in_t[i]), i * sets[i]) for i in range(1, n + 1)]
        if sum(masses) != 1 or min(masses) < 0:
            raise InputError(f"The family has no system of {n} components: that member is constant or not monotone.")
        return labelled(Measured(np.array(masses, dtype=object), None, "generating function"), ["k"], 1, "signature")

    def transition_matrix(self, p: Number | None = None) -> xr.DataArray:
        """The matrix Λ of the chain.

        Parameters
        ----------
        p : number, optional
            The reliability of a component. Without it the entries are text in p and q = 1 - p.

        Returns
        -------
        xarray.DataArray
            Over `state` and `next_state`, in fractions if p is written exactly.
        """
        # An entry, by whether a failed and whether a working component lead from the state to the next.
        entries: list[list[Any]] = [["0", "p"], ["q", "1"]]
        if p is not None:
            given = as_probabilities(p, "The probability p")
            if given.ndim:
                raise InputError("The transition matrix takes one probability p.")
            chance = given.item()
            zero = 0 * chance  # of the type of p
            entries = [[zero, chance], [1 - chance, 1 + zero]]
        # Axes: failed or working, state, next state.
        leads = (np.array(self.moves).T[..., None] == np.arange(len(self.states))).astype(int)
        matrix = np.array(entries)[leads[0], leads[1]]
        coords = {"state": list(self.states), "next_state": list(self.states)}
        return xr.DataArray(matrix, coords, list(coords), name="transition_matrix")

    def latex(self) -> str:
        """The equation for R(z; p) as LaTeX.

        Returns
        -------
        str
            Without dollar signs.
        """
        return f"R(z; p) = {self.reliability.latex()}"

    def __repr__(self) -> str:
        return f"R(z; p) = {self.reliability}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _substituted(self, z: Any, pz: Any) -> tuple[Any, Any]:
        """The numerator and the denominator of R, with these polynomials for z and for the product pz."""

        def substituted(terms: Terms) -> Any:
            # No term has more factors p than z, so z^a p^b = z^(a - b) (pz)^b.
            in_z_and_pz = ring("z", "pz").from_dict({(a - b, b): coefficient for a, b, coefficient in terms})
            return in_z_and_pz.compose(z, pz)

        return substituted(self.reliability.numerator), substituted(self.reliability.denominator)


def generating_function(system: System) -> GeneratingFunction:
    r"""The generating functions of the family that a system belongs to, in which only the size n varies.

    The family is imbedded in a finite Markov chain, from which the reliabilities :math:`R_n(p)` of its members have

    .. math:: R(z; p) = \sum_{n \ge 0} R_n(p) \, z^n = \pi_0' \, (I - z \Lambda)^{-1} u.

    Parameters
    ----------
    system : System
        Any member: a consecutive-type system, one from `System.from_automaton`, or the dual of either. The automaton
        must have finitely many states.

    Returns
    -------
    GeneratingFunction
        The chain, R(z; p), and from it the path counts and the signatures of every member.

    Raises
    ------
    InputError
        If no automaton reads the system.

    Notes
    -----
    The cost grows with the fourth power of the number of states, and with the fifth power of the number of those
    that can all reach one another.

    References
    ----------
    Triantafyllou, I. S. and Koutras, M. V. (2008). On the signature of coherent systems and applications.
    *Probability in the Engineering and Informational Sciences* 22, 19–35.

    Examples
    --------
    >>> family = ms.generating_function(ms.consecutive(2, 2))
    >>> family
    R(z; p) = (1 + z - z p) / (1 - z p - z^2 p + z^2 p^2)
    >>> [str(x) for x in family.signature(5).values]
    ['0', '2/5', '1/2', '1/10', '0']
    """
    automaton = automaton_of(source_of(as_system(system)))
    if automaton is None:
        raise InputError(
            "A generating function belongs to a family of systems that an automaton reads. Give a member of one: "
            "ms.consecutive, ms.n_f_k, ms.m_consecutive, ms.within_consecutive or ms.System.from_automaton."
        )
    states, moves = chain_of(automaton)
    working = tuple(bool(automaton.works_in(state)) for state in states)
    names = tuple("failed" if state is None else repr(state) for state in states)
    return GeneratingFunction(names, moves, working, reliability_series(moves, working))


def _coefficient(function: RationalFunction, n: int) -> Any:
    """The coefficient of x^n, a polynomial in t, in a function of x and t whose denominator is 1 + O(x)."""
    from flint import fmpz_poly

    above = _by_power_of_x(function.numerator)
    below = _by_power_of_x(function.denominator)
    depth = max(below)
    # A coefficient has n integers of about n bits, of which one operation handles about 100.
    # Each of n steps passes over one for each term of the denominator, and holds a few beside the latest `depth`.
    what = f"The coefficient of x^{n}"
    limits.check("operations", len(function.denominator) * n**3 // 100, what + " takes {} operations", None)
    limits.check_memory((depth + 8) * n * n // 8, what, None)

    # From below × series = above:  c_j = above_j - sum over i >= 1 of below_i c_(j - i).
    latest: deque[Any] = deque(maxlen=depth + 1)  # c_(j - 1), c_(j - 2), ...
    with Progress("Expanding the generating function", n + 1) as progress:
        for j in range(n + 1):
            carried = sum(below[i] * earlier for i, earlier in enumerate(latest, 1) if i in below)
            latest.appendleft(above.get(j, fmpz_poly()) - carried)
            progress.advance()
    return latest[0]


def _by_power_of_x(terms: Terms) -> dict[int, Any]:
    """A polynomial in x and t, as a polynomial in t for each power of x."""
    from flint import fmpz_poly

    in_t: dict[int, Any] = {}
    for power_of_x, power_of_t, coefficient in terms:
        in_t.setdefault(power_of_x, fmpz_poly())[power_of_t] = coefficient
    return in_t
