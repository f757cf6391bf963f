"""The law of a table of observed or simulated lifetimes."""

from collections.abc import Iterable, Mapping
from copy import copy
from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of
from mssig.labels import Components, Label, as_components, show_set
from mssig.lifetimes.failure_orders.listed import ListedOrders, ranks_of
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.in_time.observed import ObservedProcess
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.wording import Words
from mssig.seeds import Seed, as_generator

__all__ = ["Empirical", "tie_ranks", "with_tie_ranks"]

_MOST_SHOWN = 60  # lifetimes that the repr spells out: a few lines


class Empirical(Law):
    r"""The law that gives each row of a table of lifetimes the same probability.

    .. math:: \Pr(T \in E) = \frac{1}{N} \, \#\{r : (t_{r1}, \dots, t_{rn}) \in E\}

    Results state the number of rows, and their standard error as estimates of the law behind the table.

    Parameters
    ----------
    samples : table
        One row to an observation and one column to a component: an array, nested lists, a mapping of columns, a
        DataFrame, or a DataArray such as `sample` returns. Lifetimes are finite and not negative.
    components : int or iterable of labels, optional
        The labels of the columns: by default the table's own, or else 1..n. If the table has these labels, its
        columns are picked by name.
    ties : {"error", "random"}, default "error"
        ``"error"`` refuses a row with two equal lifetimes. ``"random"`` keeps the times and puts the tied
        components in a random order.
    seed : int or numpy.random.Generator, default 0
        For breaking ties. The default is fixed, so that results repeat.

    Attributes
    ----------
    samples : numpy.ndarray
        The lifetimes, as a read-only array in component order.

    Notes
    -----
    A signature takes about :math:`\log_2 n` passes through the diagram for each of the N rows.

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
        self,
        samples: ArrayLike | Mapping[Any, ArrayLike] | Iterable[Iterable[float]],
        components: Components | None = None,
        *,
        ties: Literal["error", "random"] = "error",
        seed: Seed = 0,
    ) -> None:
        refuse_ties = one_of(ties, ["error", "random"], "ties") == "error"
        rng = as_generator(seed)
        table, labels = _labelled_table(samples, None if components is None else as_components(components))
        _check_lifetimes(table, labels)
        tie = _first_tie(table)
        if tie and refuse_ties:
            row, time = tie
            tied = [labels[i] for i in np.flatnonzero(table[row] == time)]
            raise InputError(
                f"In {_row(row)}, the components {show_set(tied)} tie at {time}. "
                "Signatures need distinct lifetimes; pass ties='random' to break ties at random."
            )
        table.flags.writeable = False
        vars(self).update(components=labels, samples=table, _tie_ranks=ranks_of(table, rng) if tie else None)

    def __repr__(self) -> str:
        if self.samples.size > _MOST_SHOWN or self._tie_ranks is not None:
            return f"<Empirical law of {len(self.samples)} samples on the components {show_set(self.components, 6)}>"
        return f"ms.Empirical({self.samples.tolist()}, components={list(self.components)})"

    def process(self) -> Process:
        return ObservedProcess(self.components, self.samples)

    def failure_orders(self) -> FailureOrders:
        return ListedOrders.of_sample(self.components, self._ranks)

    @cached_property
    def _ranks(self) -> Array:
        return ranks_of(self.samples) if self._tie_ranks is None else self._tie_ranks

    def _in_words(self) -> Words:
        ties = "" if self._tie_ranks is None else ", with ties broken at random"
        return Words(f"are those of a table of {len(self.samples):,} observations{ties}")

    def _content(self) -> object:
        return {c: (self.samples[:, i].tobytes(), self._ranks[:, i].tobytes()) for i, c in enumerate(self.components)}

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.samples[rng.integers(len(self.samples), size=size)]


def tie_ranks(law: Empirical) -> Array | None:
    """How the ties were broken: the number of earlier failures, over (row, component). None if there were none."""
    return law._tie_ranks


def with_tie_ranks(law: Empirical, ranks: Array) -> Empirical:
    """The same table, with its ties broken as `tie_ranks` once said."""
    restored = copy(law)
    vars(restored).update(_tie_ranks=ranks, _ranks=ranks)
    return restored


def _check_lifetimes(table: Array, labels: tuple[Label, ...]) -> None:
    valid = np.isfinite(table) & (table >= 0)
    if not valid.all():
        row, column = np.argwhere(~valid)[0]
        raise InputError(
            f"In {_row(row)}, component {labels[column]!r} has the lifetime {table[row, column]}. "
            "Lifetimes must be finite and not negative."
        )


def _first_tie(table: Array) -> tuple[int, float] | None:
    """The first row that has a lifetime twice, and that lifetime."""
    ascending = np.sort(table, axis=1)
    repeats = np.argwhere(ascending[:, 1:] == ascending[:, :-1])
    if not len(repeats):
        return None
    row, place = repeats[0]
    return row, ascending[row, place]


def _row(index: int) -> str:
    return f"row {index + 1} of the sample (index {index})"


def _labelled_table(samples: Any, labels: tuple[Label, ...] | None) -> tuple[Array, tuple[Label, ...]]:
    """The lifetimes over (row, component), and the labels: those asked for, or else the table's, or else 1..n."""
    names = None
    by_column = False
    if isinstance(samples, xr.DataArray) and samples.ndim == 2:
        if "component" in samples.dims:
            samples = samples.transpose(..., "component")
        if samples.dims[1] in samples.coords:
            names = samples[samples.dims[1]].values.tolist()
    elif hasattr(samples, "columns"):
        # A DataFrame without names numbers its columns from 0.
        unnamed = type(samples.columns).__name__ == "RangeIndex" and 0 in samples.columns
        names = None if unnamed else samples.columns
    elif hasattr(samples, "keys") and callable(getattr(samples, "values", None)):
        names = list(samples)
        samples = list(samples.values())
        by_column = True
    headings = None if names is None else as_components(list(names))
    try:
        cells = np.asarray(list(samples) if hasattr(samples, "__next__") else samples)
        if by_column:
            cells = cells.T
        if headings and labels and set(labels) <= set(headings):
            cells = cells[:, [headings.index(label) for label in labels]]
        table = np.array(cells, dtype=float, order="C")
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"The sample must be a table of numbers with rows of one length: {error}") from None
    if table.ndim != 2 or not table.size:
        raise InputError(f"The sample needs rows of lifetimes, one column to a component; its shape is {table.shape}.")
    labels = labels or headings or as_components(table.shape[1])
    if len(labels) != table.shape[1]:
        raise InputError(f"The sample has {table.shape[1]} columns for {len(labels)} components.")
    return table, labels
