"""What all joint laws of the component lifetimes share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.labels import Label
from mssig.lifetimes.in_time.process import Process
from mssig.rationals import as_whole
from mssig.seeds import Seed, as_generator
from mssig.systems.system import Immutable, System, common_diagrams

__all__ = ["Law", "diagrams_on"]


class Law(Immutable, ABC):
    """A joint law of the component lifetimes, without ties. Laws are immutable.

    Components are matched with a system's by label, so their order does not matter. A law may have more
    components than the system. The system then lives on all of them, the others being irrelevant: their
    failures count in k, and change nothing that is measured in time.

    Attributes
    ----------
    components
        The labels, integers or strings.
    """

    components: tuple[Label, ...]
    #: True only if permuting the components is known to leave the law as it is.
    exchangeable: bool = False
    #: Whether two components can fail at the same instant.
    has_ties: bool = False

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)

    @property
    def rational(self) -> bool:
        """Whether the failure orders have rational probabilities that can be computed, so that ``exact=True`` works."""
        return self.exchangeable and not self.has_ties

    @property
    def has_times(self) -> bool:
        """Whether the law says when the components fail, and not just in which order."""
        return type(self).process is not Law.process

    def process(self) -> Process:
        """The component states in time, from which survival, hazard and means are computed."""
        raise InputError(
            f"A {type(self).__name__} has no times: it gives only the order in which the components fail, which is "
            "enough for signatures and relative qualities. Use a law with times, such as ms.Exponential or "
            "ms.LoadSharing."
        )

    def sample(self, size: int, *, seed: Seed = None) -> xr.DataArray:
        """Independent draws of all the lifetimes, over (`sample`, `component`).

        `seed` is a whole number or a numpy generator. The same number gives the same draws.

        Examples
        --------
        >>> ms.Exponential({"pump": 1, "valve": 2}).sample(1000, seed=1).shape
        (1000, 2)
        """
        size = as_whole(size, "The size of the sample")
        limits.check_memory(48 * size * self.n, "The sample", "draw it in parts")
        mixed = len({type(label) for label in self.components}) > 1
        coords = {"component": np.array(self.components, dtype=object if mixed else None)}
        draws = self._draw(size, as_generator(seed))
        return xr.DataArray(draws, dims=("sample", "component"), coords=coords, name="lifetimes")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Law):
            return NotImplemented
        return type(self) is type(other) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash((type(self), frozenset(self.components)))

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        """Lifetimes, one row to a draw."""

    @abstractmethod
    def _content(self) -> Any:
        """What two equal laws of this class have in common."""


def diagrams_on(law: Law, systems: Sequence[System]) -> list[Diagram]:
    """The systems' diagrams in one order, with a layer for each component of the law."""
    diagrams = common_diagrams(systems)
    read = set(diagrams[0].variables)
    order = (*diagrams[0].variables, *(label for label in law.components if label not in read))
    return [diagram.padded(order) for diagram in diagrams]
