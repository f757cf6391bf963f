"""What all joint laws of the component lifetimes share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence, Set
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.labels import Label, as_components, show_set
from mssig.lifetimes.margins import is_distribution
from mssig.rationals import as_fraction, as_whole, is_exact
from mssig.systems.system import Immutable, System, common_diagrams

__all__ = ["Law", "as_generator", "as_law", "as_number", "diagrams_on", "keyed", "own_law", "rows_of", "written"]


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
    _exchangeable = False

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self.components)

    def sample(self, size: int, *, seed: Any = None) -> xr.DataArray:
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


def as_law(lifetimes: object, components: Sequence[Label]) -> Law:
    """The argument as a law that covers these components. A bare distribution means i.i.d. lifetimes."""
    if is_distribution(lifetimes):
        from mssig.lifetimes.laws.independent import IID

        return IID(lifetimes, components)
    law = own_law(lifetimes)
    if missing := set(components) - set(law.components):
        raise InputError(
            f"The lifetimes give no law for the components {show_set(missing)}. They cover "
            f"{show_set(law.components, 12)}; every component needs a law under its own label."
        )
    return law


def own_law(lifetimes: object) -> Law:
    """The argument, if it is a law that names its components."""
    if isinstance(lifetimes, Law):
        return lifetimes
    if is_distribution(lifetimes):
        raise InputError("A bare distribution does not say how many components there are. Write ms.IID(dist, n).")
    raise InputError(
        "lifetimes must be a law, such as ms.Exponential({1: 2, 2: 3}) or ms.Independent({1: dist, 2: dist}), or a "
        f"continuous scipy.stats distribution, not {type(lifetimes).__name__}."
    )


def diagrams_on(law: Law, systems: Sequence[System]) -> list[Diagram]:
    """The systems' diagrams in one order, with a layer for each component of the law."""
    diagrams = common_diagrams(systems)
    read = set(diagrams[0].variables)
    order = (*diagrams[0].variables, *(label for label in law.components if label not in read))
    return [diagram.padded(order) for diagram in diagrams]


def rows_of(law: Law, diagram: Diagram) -> list[int]:
    """The position in the law of the component that each layer reads."""
    position = {label: i for i, label in enumerate(law.components)}
    return [position[label] for label in diagram.variables]


def keyed(values: Any, what: str) -> dict[Label, Any]:
    """Values by component, from a mapping, or from a sequence for the components 1..n."""
    if isinstance(values, xr.DataArray) and values.dims == ("component",):
        values = values.to_series()
    if hasattr(values, "keys") and hasattr(values, "items"):
        return dict(zip(as_components(list(values.keys())), (value for _, value in values.items()), strict=True))
    if isinstance(values, str | Set) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise InputError(f"{what} must be a mapping by component or a sequence in component order, not {values!r}.")
    listed = list(values)
    return dict(zip(as_components(len(listed)), listed, strict=True))


def as_number(value: Any, what: str) -> int | Fraction | float:
    """A finite number, exact if it was written exactly."""
    if type(value) is float and np.isfinite(value):
        return value
    value = value.item() if isinstance(value, np.ndarray | xr.DataArray) and value.ndim == 0 else value
    number = as_fraction(value, what)
    if not is_exact(value):
        return float(number)
    return int(number) if number.denominator == 1 else number


def written(number: int | Fraction | float) -> int | str | float:
    """A number in a form whose repr can be pasted back without an import."""
    return str(number) if isinstance(number, Fraction) else number


def as_generator(seed: Any) -> np.random.Generator:
    """The random generator of this seed."""
    if isinstance(seed, Integral) or not (
        seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence)
    ):
        seed = as_whole(seed, "seed", 0)
    return np.random.default_rng(seed)
