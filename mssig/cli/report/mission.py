"""The sections on how reliable the systems are, at one time and over time."""

from collections.abc import Callable
from functools import partial
from numbers import Rational
from typing import Any

import numpy as np

import mssig as ms
from mssig.accuracy import Measured
from mssig.cli.loading import Study
from mssig.cli.report.cells import Figures
from mssig.cli.report.lives import CURVE_POINTS
from mssig.cli.report.page import Page
from mssig.cli.report.subject import DRAWN, PERFECT_LINKS, Subject
from mssig.cli.report.wording import chance, listed, named, number
from mssig.io.model.contents import MISSION_TIME, mission_time_of
from mssig.tabular import Table, method_note

__all__ = ["TYPICAL", "report_time", "shown_time", "state_mission", "time_section"]

_SURELY_FAILED = 1e-3
TYPICAL = 0.99  # the reliability of a component about which the input says nothing


def shown_time(time: float) -> str:
    return f"{time:,.10g}"


def report_time(
    page: Page, study: Study, asked: float | None, survival: Callable[[float], float], horizon: Callable[[], float]
) -> float:
    """The mission time, unless that is only the default and not even the best system outlives it."""
    time = mission_time_of(asked, study.mission_time)
    if asked is not None or time != MISSION_TIME:
        return time
    if (left := survival(time)) > _SURELY_FAILED:
        page.assumed("The mission time is 8,760, a year in hours; --time sets another.")
        return time
    early = float(f"{horizon() / 5:.1g}")
    odds = f"outlived with probability {number(left)} at most" if left > 1e-12 else "hardly ever outlived"
    page.assumed(
        f"Time {shown_time(early)} is chosen for this page, since the default mission time of 8,760 is {odds}; "
        "--time sets another."
    )
    return early


def state_mission(
    page: Page, subject: Subject, failures: dict[str, Any], reliabilities: dict[str, Any], time: float | None
) -> None:
    """The headline and the first key figures. Each level has both probabilities, as the smaller holds the digits."""
    # A float may be 0 only for want of range, unless it counts observations or no time has passed.
    is_literal = subject.has_table or time == 0
    failed = {name: _told(q, reliabilities[name], is_literal) for name, q in failures.items()}
    working = {name: _told(reliabilities[name], q, is_literal) for name, q in failures.items()}
    if time is not None:
        opening, works, fails = (
            f"By time {shown_time(time)}, ",
            f"Works at time {shown_time(time)}",
            "Has failed by then",
        )
    elif subject.has_probabilities_alone:
        opening, works, fails = "With the given data, ", "Works", "Fails"
    else:
        opening = f"If each component works with probability {TYPICAL}, "
        works, fails = "Works", "Fails"
    best_first = sorted(failures, key=lambda name: (failures[name], -reliabilities[name]))
    first, *others = list(failures) if len(failures) <= 3 else [best_first[0], best_first[-1]]
    clauses = [f"{'the system' if len(failures) == 1 else named(first)} fails with probability {failed[first]}"]
    clauses += [f"{named(name)} with {failed[name]}" for name in others]
    between = "" if len(clauses) == len(failures) else " The others lie between."
    page.headline = f"{opening}{listed(clauses)}.{between}"
    figures = {
        works: {name: Figures(text) for name, text in working.items()},
        fails: {name: Figures(text) for name, text in failed.items()},
    }
    subject.key_figures = figures | subject.key_figures


def _told(probability: Any, complement: Any, is_literal: bool) -> str:
    if probability and complement:
        return chance(probability, complement)
    bound = "1" if probability else "0"
    return bound if is_literal or isinstance(probability, Rational) else f"practically {bound}"


def time_section(page: Page, subject: Subject) -> None:
    if subject.study.law is not None and not subject.has_own_times:
        page.text("The law gives the order of the failures and no times, so there is nothing to show here.")
        return
    is_meant = not subject.has_probabilities_alone
    with page.shown_if(is_meant), page.side_by_side():
        _curves(page, subject, is_meant)
        with page.attempt("the mean lifetimes"):
            _means(page, subject, is_meant)
    if not is_meant:
        page.text(
            "The data give no lifetimes, so no curve in time is shown. The files mean-lifetimes.csv and "
            "survival-functions.csv describe the structure alone, with i.i.d. unit exponential components."
        )


def _curves(page: Page, subject: Subject, is_meant: bool) -> None:
    times = np.linspace(0, max(subject.horizons.values()), CURVE_POINTS)
    curves = {name: subject.lives.survival(name, times) for name in subject.levels}
    rows = np.column_stack([times, *curves.values()]).tolist()
    file = page.file("survival-functions", Table("", ["t", *curves], rows))
    drawn = dict(list(curves.items())[:DRAWN])
    title = "Reliability over time" + ("" if subject.has_own_times else ", in mean lives of a component")
    with page.at_a_glance(), page.shown_if(is_meant):
        draw = partial(ms.plot.reliability, drawn if len(drawn) > 1 else list(drawn.values()))
        page.figure("survival-functions", title, draw)
    if not any(isinstance(system, ms.MultistateSystem) for system in subject.study.systems.values()):
        page.figure_again("survival-functions")
    for j, (name, system) in enumerate(subject.study.systems.items(), 1):
        if isinstance(system, ms.MultistateSystem):
            assert subject.lifetimes is not None
            shares = ms.state_probabilities(system, times, subject.lifetimes)
            title_of_states = f"The probability of each state of {name}"
            page.figure(f"states-{j}", title_of_states, partial(ms.plot.state_probabilities, shares))
    tenths = [[Figures(shown_time(time)), *values[:DRAWN]] for time, *values in rows[10::10]]
    page.table(Table(title, ["time", *drawn], tenths, method_note(next(iter(curves.values())))), file)


def _means(page: Page, subject: Subject, is_meant: bool) -> None:
    means = {name: subject.lives.mean(name) for name in subject.levels}
    least_sure = max(means.values(), key=lambda mean: Measured.stated_by(mean).largest_error)
    table = Table("Mean lifetimes", ["system", "mean lifetime"], list(means.items()), method_note(least_sure))
    page.table(table, page.file("mean-lifetimes", table))
    if not is_meant:
        return
    measure = "Mean lifetime" if subject.has_own_times else "Mean lifetime, over a component's"
    subject.key_figures[measure] = {name: Figures(number(mean)) for name, mean in means.items()}
    lives = {name: number(mean) + (f" for {named(name)}" if len(means) > 1 else "") for name, mean in means.items()}
    by_length = sorted(means, key=means.__getitem__)
    told = listed(lives.values()) if len(lives) <= 4 else f"between {lives[by_length[0]]} and {lives[by_length[-1]]}"
    unit = "" if subject.has_own_times else ", if that of a component is 1"
    page.finding("Lifetime", f"The mean lifetime is {told}{unit}.")
    if subject.linked and subject.has_table:
        page.proviso("Lifetime", PERFECT_LINKS)
