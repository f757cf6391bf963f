"""Independent lifetimes, each with its own distribution."""

from mssig.labels import ByComponent
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.laws.coupled import Coupled, margins_of
from mssig.lifetimes.margins import Distribution

__all__ = ["Independent"]


class Independent(Coupled):
    r"""Independent lifetimes, each with its own distribution.

    .. math:: \Pr(T_1 > t_1, \dots, T_n > t_n) = \prod_i \bar F_i(t_i)

    Parameters
    ----------
    dists : mapping or sequence
        Continuous scipy.stats distributions, frozen or new-style: by component, or for the components 1..n.

    Raises
    ------
    InputError
        If a distribution is discrete, or its parameters are missing or out of range.

    Notes
    -----
    The signature of one system is an integral over time of a sweep of its diagram, and the joint signature of two
    or three an integral over as many times. Relative qualities visit all :math:`2^n` working sets.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.Independent({"pump": stats.weibull_min(2, scale=10), "valve": stats.expon()})
    ms.Independent({'pump': stats.weibull_min(2, scale=10), 'valve': stats.expon()})
    """

    def __init__(self, dists: ByComponent[Distribution]) -> None:
        super().__init__(margins_of(dists), Coupling())

    def __repr__(self) -> str:
        return f"ms.Independent({self._by_label()})"
