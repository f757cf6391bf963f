"""The report on components that have several states, or are repaired."""

from dataclasses import replace
from functools import partial
from math import isnan
from typing import Any

import numpy as np

import mssig as ms
from mssig.analysis.lifetime.horizon import horizon
from mssig.cli.loading import Study
from mssig.cli.report.page import Page
from mssig.errors import InputError, TooLargeError
from mssig.signatures.types import restricted
from mssig.systems.multistate import structure_of
from mssig.tabular import Table, table_of

__all__ = ["page_by_state"]

_TIMES = 101  # points of a curve


def page_by_state(study: Study) -> Page:
    """The states of each system, its survival signature if there are types, and its course in time under a law."""
    page = Page(f"System states of {study.title}")
    page.text("These components have several states or are repaired, so they have no Samaniego signature.")
    for number, (name, system) in enumerate(study.systems.items(), 1):
        page.section(name)
        structure = structure_of(system)
        components = Table("Components", ["component", "highest state"], list(structure.states.items()))
        page.table(f"components-{number}", components)
        states = Table("States of the system", ["state", "performance"], list(enumerate(structure.performances)))
        page.table(f"performances-{number}", states)
        try:
            if study.law is not None:
                _in_time(page, number, system, study.law)
            if study.types:
                types = {key: labels for key, labels in restricted(study.types, structure.states).items() if labels}
                table = table_of(ms.survival_signature(system, types=types), "Survival signature", long=True)
                possible = [row for row in table.rows if not isnan(row[-1])]
                page.table(f"survival-signature-{number}", replace(table, rows=possible))
        except TooLargeError as error:
            page.text(f"The rest of this section is left out. {error}")
    return page


def _in_time(page: Page, number: int, system: Any, law: ms.Law) -> None:
    times = np.linspace(0, horizon(system, law), _TIMES)
    shares = ms.state_probabilities(system, times, law)
    page.figure(f"states-{number}", "The probability of each state.", partial(ms.plot.state_probabilities, shares))
    page.table(f"states-{number}", table_of(shares, long=True), shown=False)
    try:
        means = ms.mean_lifetime(system, law)
    except InputError as error:  # repair
        page.text(f"The mean lifetimes are left out. {error}")
    else:
        rows = list(enumerate(np.atleast_1d(means).tolist(), 1))
        page.table(f"mean-lifetimes-{number}", Table("Mean time at each level or above", ["level", "mean"], rows))
