"""A Hypothesis strategy for dependent lifetimes whose failure orders have rational probabilities."""

from fractions import Fraction
from itertools import combinations

from hypothesis import strategies as st

from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.failure_order import FailureOrder
from mssig.lifetimes.laws.load_sharing import LoadSharing
from mssig.testing.structures import sizes

__all__ = ["lifetimes"]

_RATES = st.integers(1, 9)
_SET_BY_SET = 4  # components, up to which every working set may have rates of its own


def lifetimes(*, min_components: int = 1, max_components: int = 6, timed: bool = False) -> st.SearchStrategy[Law]:
    """Laws on the components 1..n that give exact signatures: exponential, load-sharing and failure-order laws.

    They shrink towards few components and equal exponential rates, and their repr can be pasted back.

    Parameters
    ----------
    min_components, max_components
        The least and the greatest number n of components.
    timed
        Leave out the failure orders, which have no times.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        It draws a law.
    """
    return sizes(min_components, max_components).flatmap(lambda n: _laws(n, timed))


def _laws(n: int, timed: bool) -> st.SearchStrategy[Law]:
    row = st.lists(_RATES, min_size=n, max_size=n)
    kinds: list[st.SearchStrategy[Law]] = [row.map(Exponential), st.lists(row, min_size=n, max_size=n).map(LoadSharing)]
    if n <= _SET_BY_SET:
        keys = [(c, on) for size in range(1, n + 1) for on in combinations(range(1, n + 1), size) for c in on]
        kinds.append(st.fixed_dictionaries(dict.fromkeys(keys, _RATES)).map(LoadSharing))
    if not timed:
        orders = st.permutations(range(1, n + 1)).map(tuple)
        kinds.append(st.dictionaries(orders, _RATES, min_size=1, max_size=2 * n).map(_failure_order))
    return st.one_of(kinds)


def _failure_order(weights: dict[tuple[int, ...], int]) -> Law:
    return FailureOrder({order: Fraction(weight, sum(weights.values())) for order, weight in weights.items()})
