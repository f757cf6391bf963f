"""Observed lifetimes in a table: as a sample of all components together, or as each one's times."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError, one_of, warn
from mssig.io.files import FilePath, as_path, located
from mssig.io.spreadsheets.cells import Sheet
from mssig.io.spreadsheets.lifetime_layouts import understood_lifetimes
from mssig.io.spreadsheets.options import TableOptions
from mssig.io.spreadsheets.times import Wishes
from mssig.labels import Components, Label, as_components, show_set
from mssig.lifetimes.laws.empirical import Empirical
from mssig.seeds import Seed
from mssig.spelling import spelled

__all__ = ["Observed", "read_lifetimes", "read_observed"]


class Observed(NamedTuple):
    """One component's times, and for each whether it is censored on the right: the component still worked then."""

    times: Array
    censored: Array


def read_lifetimes(
    path: FilePath,
    *,
    components: Components | None = None,
    ties: Literal["error", "random"] = "error",
    seed: Seed = 0,
    columns: Sequence[str | int] | None = None,
    layout: Literal["wide", "long"] | None = None,
    header: bool | int | None = None,
    index: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Empirical:
    """The `Empirical` law of a CSV, TSV or xlsx table with a row for each observation and a column for each component.

    The header gives the labels; without one they are 1..n. Columns of text, and those with a heading such as
    ``id``, ``run`` or ``notes``, are left out.

    Parameters
    ----------
    path : str or path-like
        The table. Whatever the options leave open is found from its contents.
    components : int or iterable of labels, optional
        The columns to take, by heading; ``T1`` or ``component 1`` will do for the component 1. For a table without
        a header, the labels of all its columns.
    ties : {"error", "random"}
        Whether equal lifetimes in one row are refused, or put in a random order.
    seed : int, numpy.random.Generator or None
        The seed of that random order.
    columns : sequence of str or int, optional
        The columns of the times, by heading or by number from 1. In the long layout: those of the observation, the
        component and the time.
    layout : {"wide", "long"}, optional
        A column for each component, or a row for each single time.
    header : bool or int, optional
        Whether the table has a header, or the number of its line.
    index : bool, optional
        Whether the first column only names the rows.
    delimiter, decimal, encoding : str, optional
        What separates the cells of a text file, its decimal mark, and its encoding.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.

    Returns
    -------
    Empirical
        The law that gives each row the same probability.

    Raises
    ------
    InputError
        Naming the line and the column of a cell that is empty, negative, censored or no number, or the line of a
        tie. If the table has several readings, the message shows them with the options that choose each.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Shafranovich, Y. (2005). Common format and MIME type for comma-separated values (CSV) files. RFC 4180.
    doi:10.17487/RFC4180

    Examples
    --------
    >>> ms.read_lifetimes("data/hours.csv")
    ms.Empirical([[3.5, 0.25], [1.0, 2.0]], components=['pump', 'valve'])
    """
    refuse_ties = one_of(ties, ("error", "random"), "ties") == "error"
    file = as_path(path)
    options = TableOptions(columns, layout, header, index, delimiter, decimal, encoding, sheet)
    wanted = None if components is None else as_components(components)
    sample = understood_lifetimes(file, options, Wishes(wanted, complete=True)).result
    if refuse_ties and len(rows := np.flatnonzero((np.diff(np.sort(sample.times), axis=1) == 0).any(axis=1))):
        times = sample.times[rows[0]].tolist()
        time = Counter(times).most_common(1)[0][0]
        tied = show_set(label for label, lifetime in zip(sample.labels, times, strict=True) if lifetime == time)
        raise InputError(
            f"{sample.where(rows[0])}: the components {tied} tie at {time}. Signatures need distinct lifetimes; "
            f"break ties at random with {spelled(ties='random')}."
        )
    with located(file):
        return Empirical(sample.times, sample.labels, ties=ties, seed=seed)


def read_observed(
    source: Path | Sheet, options: TableOptions, components: Components | None = None, censored: str | int | None = None
) -> dict[Label, Observed]:
    """The times by component, from a wide or a long table. They may be censored, and differ in number.

    `censored` is the value that marks a censored time in a column of flags. It is needed where neither the heading
    nor the values say so. A time written ``120+`` or ``>120`` is censored too.
    """
    wanted = None if components is None else as_components(components)
    wishes = Wishes(wanted, complete=False, censored=None if censored is None else str(censored))
    sample = understood_lifetimes(source, options, wishes).result
    if censored is not None and not sample.censored.any():
        warn(f"{spelled(censored=censored)} marks no time in the table, so every time was read as a failure.")
    present = ~np.isnan(sample.times)
    return {
        label: Observed(sample.times[present[:, c], c], sample.censored[present[:, c], c])
        for c, label in enumerate(sample.labels)
    }
