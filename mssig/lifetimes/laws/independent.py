"""Independent lifetimes, each with its own distribution."""

from typing import Any

from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.laws.coupled import Coupled, margins_of

__all__ = ["Independent"]


class Independent(Coupled):
    """Independent lifetimes, each with its own continuous scipy.stats distribution, frozen or new-style.

    `dists` is a mapping by component, or a sequence for the components 1..n. A discrete distribution raises
    `InputError`.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.Independent({"pump": stats.weibull_min(2, scale=10), "valve": stats.expon()})
    ms.Independent({'pump': stats.weibull_min(2, scale=10), 'valve': stats.expon()})
    """

    def __init__(self, dists: Any) -> None:
        super().__init__(margins_of(dists), Coupling())

    def __repr__(self) -> str:
        return f"ms.Independent({self._by_label()})"
