"""The sections on how reliable the systems are, at one time and over time."""

from functools import partial
from math import log
from typing import Any

import numpy as np

import mssig as ms
from mssig.analysis.lifetime.designs import in_time
from mssig.cli.loading import Study
from mssig.cli.report.cells import Figures
from mssig.cli.report.page import Page
from mssig.cli.report.subject import DRAWN, Subject, check_sweeps
from mssig.cli.report.wording import chance, listed, number
from mssig.io.model.contents import MISSION_TIME
from mssig.lifetimes.laws.given import Lifetimes
from mssig.tabular import Table, method_note

__all__ = ["CURVE_POINTS", "report_time", "shown_time", "state_mission", "time_section"]

CURVE_POINTS = 101
_MEAN_POINTS = 1000  # times at which the integral of a mean takes the survival function, roughly
_SURELY_FAILED = 1e-3
_TYPICAL = 0.99  # the reliability of a component about which the input says nothing


def shown_time(time: float) -> str:
    return f"{time:,.10g}"


def report_time(page: Page, study: Study, asked: float | None, horizon: float, survival: Any) -> float:
    """The mission time, unless that is only the default and nothing outlives it. `survival(t)` is the best system's."""
    time = next(time for time in (asked, study.mission_time, MISSION_TIME) if time is not None)
    if asked is not None or time != MISSION_TIME:
        return time
    if time <= horizon or (left := survival(time)) > _SURELY_FAILED:
        page.assumed("The mission time is 8,760, a year in hours; --time sets another.")
        return time
    early = float(f"{horizon / 5:.1g}")
    odds = f"outlived with probability {number(left)} at most" if left > 1e-12 else "hardly ever outlived"
    page.assumed(
        f"Time {shown_time(early)} is chosen for this page, since the default mission time of 8,760 is {odds}; "
        "--time sets another."
    )
    return early


def state_mission(page: Page, subject: Subject, failures: dict[str, Any], time: float | None) -> None:
    """The headline and the first key figures, from each level's probability of failure."""
    if time is not None:
        opening, works, fails = (
            f"By time {shown_time(time)}, ",
            f"Works at time {shown_time(time)}",
            "Has failed by then",
        )
    elif subject.study.failure_probabilities:
        opening, works, fails = "With the given data, ", "Works", "Fails"
    else:
        opening = f"If each component works with probability {_TYPICAL}, "
        works, fails = f"Works, if each component does with {_TYPICAL}", "Fails"
    least, most = min(failures, key=failures.__getitem__), max(reversed(failures), key=failures.__getitem__)
    named = list(failures) if len(failures) <= 3 else [least, most]
    first, *others = named
    subject_of = "the system" if len(failures) == 1 else first
    clauses = [f"{subject_of} fails with probability {number(failures[first])}"]
    clauses += [f"{name} with {number(failures[name])}" for name in others]
    between = "" if len(named) == len(failures) else " The others lie between."
    page.headline = f"{opening}{listed(clauses)}.{between}"
    figures = {
        works: {name: Figures(chance(float(1 - q), float(q))) for name, q in failures.items()},
        fails: {name: Figures(number(q)) for name, q in failures.items()},
    }
    subject.key_figures = figures | subject.key_figures


def time_section(page: Page, subject: Subject) -> None:
    law = subject.lifetimes
    if law is None:
        page.text("The law gives the order of the failures and no times, so there is nothing to show here.")
        return
    if subject.study.law is None and not subject.has_probabilities_alone:
        typical = np.array([-log(_TYPICAL)])
        failures = {name: in_time(x, law).failure(typical).values.item() for name, x in subject.designs.items()}
        state_mission(page, subject, failures, None)
    for level in subject.levels.values():
        check_sweeps(level, 3 * CURVE_POINTS, "The survival function")
    is_meant = not subject.has_probabilities_alone
    with page.shown_if(is_meant):
        _in_time(page, subject, law, is_meant)
    if not is_meant:
        page.text(
            "The data give no lifetimes, so no curve in time is shown. The files mean-lifetimes.csv and "
            "survival-functions.csv describe the structure alone, with i.i.d. unit exponential components."
        )


def _in_time(page: Page, subject: Subject, law: Lifetimes, is_meant: bool) -> None:
    # A table of lifetimes says nothing of links.
    is_table = subject.has_own_times and subject.study.law.process().is_table
    designs = subject.levels if is_table else subject.designs
    times = np.linspace(0, max(subject.horizons.values()), CURVE_POINTS)
    curves = {name: ms.survival_function(design, times, law) for name, design in designs.items()}
    rows = np.column_stack([times, *curves.values()]).tolist()
    file = page.file("survival-functions", Table("", ["t", *designs], rows))
    drawn = dict(list(curves.items())[:DRAWN])
    note = method_note(next(iter(curves.values())))
    unit = "" if subject.has_own_times else ", in mean lives of a component"
    with page.at_a_glance(), page.shown_if(is_meant):
        draw = partial(ms.plot.reliability, drawn if len(drawn) > 1 else list(drawn.values()))
        page.figure("survival-functions", f"Reliability over time{unit}", draw)
    with page.side_by_side():
        for j, (name, system) in enumerate(subject.study.systems.items(), 1):
            if isinstance(system, ms.MultistateSystem):
                draw = partial(ms.plot.state_probabilities, ms.state_probabilities(system, times, law))
                page.figure(f"states-{j}", f"The probability of each state of {name}", draw)
        tenths = [[Figures(shown_time(row[0])), *row[1:]] for row in rows[10::10]]
        shown = [row[: DRAWN + 1] for row in tenths]
        page.table(Table(f"Reliability over time{unit}", ["time", *drawn], shown, note), file)
        with page.attempt("the mean lifetimes"):
            _means(page, subject, law, is_meant)


def _means(page: Page, subject: Subject, law: Lifetimes, is_meant: bool) -> None:
    for level in subject.levels.values():
        check_sweeps(level, _MEAN_POINTS, "The mean lifetime")
    means = {name: ms.mean_lifetime(design, law) for name, design in subject.designs.items()}
    worst = max(means.values(), key=lambda mean: mean.attrs.get("standard_error", mean.attrs.get("error", 0)))
    table = Table("Mean lifetimes", ["system", "mean lifetime"], list(means.items()), method_note(worst))
    page.table(table, page.file("mean-lifetimes", table))
    if is_meant:
        measure = "Mean lifetime" if subject.has_own_times else "Mean lifetime, over a component's"
        subject.key_figures[measure] = {name: Figures(number(mean)) for name, mean in means.items()}
        lives = [f"{number(mean)} for {name}" if len(means) > 1 else number(mean) for name, mean in means.items()]
        unit = "" if subject.has_own_times else ", if that of a component is 1"
        page.finding("Lifetime", f"The mean lifetime is {listed(lives, 4)}{unit}.")
