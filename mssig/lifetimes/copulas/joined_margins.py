"""Margins joined by a copula: all that the computations need to know of such a law."""

from dataclasses import dataclass

from mssig.labels import Label
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.margins import Margin

__all__ = ["JoinedMargins"]


@dataclass(frozen=True, eq=False)
class JoinedMargins:
    """``Pr(T_1 > t_1, ..., T_n > t_n) = C(sf_1(t_1), ..., sf_n(t_n))``, with the margins in component order."""

    components: tuple[Label, ...]
    margins: tuple[Margin, ...]
    coupling: Coupling

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)
