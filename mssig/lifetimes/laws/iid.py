"""Independent lifetimes with one distribution."""

from typing import Any

from mssig.labels import Components, as_components
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.laws.coupled import Coupled
from mssig.lifetimes.margins import Distribution, Margin

__all__ = ["IID"]


class IID(Coupled):
    r"""Independent lifetimes with one distribution.

    .. math:: \Pr(T_1 > t_1, \dots, T_n > t_n) = \prod_i \bar F(t_i)

    Wherever a system is given too, the bare distribution means the same.

    Parameters
    ----------
    dist : distribution
        A continuous scipy.stats distribution, frozen or new-style.
    components : int or iterable of labels
        The labels, or their number.

    Notes
    -----
    The law is exchangeable, so its probability signatures are the structure signatures, at their cost.

    References
    ----------
    Samaniego, F. J. (1985). On closure of the IFR class under formation of coherent systems. IEEE Transactions on
    Reliability 34, 69–72.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.IID(stats.expon(scale=2), 3)
    ms.IID(stats.expon(scale=2), [1, 2, 3])
    """

    def __init__(self, dist: Distribution, components: Components) -> None:
        super().__init__(dict.fromkeys(as_components(components), Margin(dist)), Coupling())

    @property
    def dist(self) -> Any:
        """The common distribution."""
        return self._margins[0].dist

    def __repr__(self) -> str:
        return f"ms.IID({self._margins[0]!r}, {list(self.components)})"
