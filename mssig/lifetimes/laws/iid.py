"""Independent lifetimes with one distribution."""

from typing import Any

from mssig.labels import Components, as_components
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.laws.coupled import Coupled
from mssig.lifetimes.margins import Margin

__all__ = ["IID"]


class IID(Coupled):
    """Independent lifetimes with one continuous scipy.stats distribution, frozen or new-style.

    Wherever a system is given too, the bare distribution means the same.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.IID(stats.expon(scale=2), 3)
    ms.IID(stats.expon(scale=2), [1, 2, 3])
    """

    def __init__(self, dist: Any, components: Components) -> None:
        super().__init__(dict.fromkeys(as_components(components), Margin(dist)), Coupling())

    @property
    def dist(self) -> Any:
        """The common distribution."""
        return self._margins[0].dist

    def __repr__(self) -> str:
        return f"ms.IID({self._margins[0]!r}, {list(self.components)})"
