"""The law of a table of observed or simulated lifetimes."""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of
from mssig.labels import Components, Label, as_components, show_set
from mssig.lifetimes.in_time.observed import ObservedProcess
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.seeds import as_generator

__all__ = ["Empirical", "ranks_of"]


class Empirical(Law):
    """The law that gives each row of a table of lifetimes the same probability.

    Results state the number of rows, and their standard error as estimates of the law behind the table.

    Parameters
    ----------
    samples
        One row to an observation and one column to a component: an array, nested lists, a mapping of columns, a
        DataFrame, or a DataArray such as `sample` returns. Lifetimes are finite and not negative.
    components
        The labels of the columns: by default the table's own, or else 1..n. If the table has these labels, its
        columns are picked by name.
    ties
        ``"error"`` refuses a row with two equal lifetimes. ``"random"`` keeps the times and puts the tied
        components in a random order.
    seed
        For breaking ties. The default is fixed, so that results repeat.

    Attributes
    ----------
    samples
        The lifetimes, as a read-only array in component order.

    Examples
    --------
    >>> law = ms.Empirical([[3.1, 0.4], [1.2, 2.5], [0.9, 0.2], [4.0, 1.5]], components=["a", "b"])
    >>> ms.relative_quality(law).sel(A="{a}").item()
    0.75
    """

    rational = True
    samples: Array
    _tie_ranks: Array | None

    def __init__(
        self, samples: Any, components: Components | None = None, *, ties: str = "error", seed: Any = 0
    ) -> None:
        ties, rng = one_of(ties, ["error", "random"], "ties"), as_generator(seed)
        table, labels = _labelled_table(samples, None if components is None else as_components(components))
        if len(bad := np.argwhere(~(np.isfinite(table) & (table >= 0)))):
            row, column = bad[0]
            raise InputError(
                f"In {_row(row)}, component {labels[column]!r} has the lifetime {table[row, column]}. "
                "Lifetimes must be finite and not negative."
            )
        ascending = np.sort(table, axis=1)
        tied = np.argwhere(ascending[:, 1:] == ascending[:, :-1])
        if len(tied) and ties == "error":
            row, time = tied[0, 0], ascending[tuple(tied[0])]
            raise InputError(
                f"In {_row(row)}, the components {show_set(labels[i] for i in np.flatnonzero(table[row] == time))} "
                f"tie at {time}. Signatures need distinct lifetimes; pass ties='random' to break ties at random."
            )
        table.flags.writeable = False
        vars(self).update(components=labels, samples=table, _tie_ranks=ranks_of(table, rng) if len(tied) else None)

    def __repr__(self) -> str:
        if self.samples.size > 60 or self._tie_ranks is not None:
            return f"<Empirical law of {len(self.samples)} samples on the components {show_set(self.components, 6)}>"
        return f"ms.Empirical({self.samples.tolist()}, components={list(self.components)})"

    def process(self) -> Process:
        """The component states in time."""
        return ObservedProcess(self.components, self.samples)

    @cached_property
    def _ranks(self) -> Array:
        return ranks_of(self.samples) if self._tie_ranks is None else self._tie_ranks

    def _content(self) -> Any:
        return {c: (self.samples[:, i].tobytes(), self._ranks[:, i].tobytes()) for i, c in enumerate(self.components)}

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.samples[rng.integers(len(self.samples), size=size)]


def ranks_of(lifetimes: Array, rng: np.random.Generator | None = None) -> Array:
    """How many components fail before each one, row by row. `rng` breaks ties."""
    orders = lifetimes.argsort(axis=1) if rng is None else np.lexsort([rng.random(lifetimes.shape), lifetimes])
    return orders.argsort(axis=1).astype(np.int32)


def _row(index: int) -> str:
    return f"row {index + 1} of the sample (index {index})"


def _labelled_table(samples: Any, labels: tuple[Label, ...] | None) -> tuple[Array, tuple[Label, ...]]:
    names, by_column = None, False
    if isinstance(samples, xr.DataArray) and samples.ndim == 2:
        samples = samples.transpose(..., "component") if "component" in samples.dims else samples
        names = samples[samples.dims[1]].values.tolist() if samples.dims[1] in samples.coords else None
    elif hasattr(samples, "columns"):
        # A DataFrame without names numbers its columns from 0.
        names = None if type(samples.columns).__name__ == "RangeIndex" and 0 in samples.columns else samples.columns
    elif hasattr(samples, "keys") and callable(getattr(samples, "values", None)):
        names, samples, by_column = list(samples), list(samples.values()), True
    own = None if names is None else as_components(list(names))
    try:
        cells = np.asarray(list(samples) if hasattr(samples, "__next__") else samples)
        cells = cells.T if by_column else cells
        if own and labels and set(labels) <= set(own):
            cells = cells[:, [own.index(label) for label in labels]]
        table = np.array(cells, dtype=float, order="C")
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"The sample must be a table of numbers with rows of one length: {error}") from None
    if table.ndim != 2 or not table.size:
        raise InputError(f"The sample needs rows of lifetimes, one column to a component; its shape is {table.shape}.")
    labels = labels or own or as_components(table.shape[1])
    if len(labels) != table.shape[1]:
        raise InputError(f"The sample has {table.shape[1]} columns for {len(labels)} components.")
    return table, labels
