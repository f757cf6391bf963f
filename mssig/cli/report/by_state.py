"""The report on components that have several states, or are repaired."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import mssig as ms
from mssig.accuracy import Measured
from mssig.analysis.lifetime.horizon import horizon
from mssig.analysis.reliability.of_states import mean_gains
from mssig.cli.loading import Study
from mssig.cli.report.cells import Bar, Figures
from mssig.cli.report.lives import CURVE_POINTS
from mssig.cli.report.mission import report_time, shown_time
from mssig.cli.report.page import Page
from mssig.cli.report.signatures import show_survival
from mssig.cli.report.structures import components_table
from mssig.cli.report.subject import DRAWN
from mssig.cli.report.weak_points import ranking_table
from mssig.cli.report.wording import chance, counted, leaders, listed, named, number
from mssig.cli.signatures import possible_rows
from mssig.cli.states import fixed_time
from mssig.labels import Label
from mssig.plot.states import mean_performance
from mssig.signatures.types import restricted
from mssig.systems.multistate import structure_of
from mssig.systems.probabilistic import without_links
from mssig.systems.probability import state_row
from mssig.tabular import Table, method_note, table_of

__all__ = ["sections_by_state"]

_NO_SIGNATURE = "These components have several states or are repaired, so they have no Samaniego signature."
_HAZARDS = 4  # levels whose hazard rates are drawn
_ROUNDING = 1e-9
_ROUNDS_AWAY = 0.005  # the share of a number that three digits may not show


def sections_by_state(page: Page, study: Study, asked: float | None) -> None:
    """For each system its states, its weak points, its course in time under a law, and its survival signature."""
    reports = [_Report(page, study, j, name) for j, name in enumerate(study.systems, 1)]
    if study.state_probabilities is not None:
        page.assumed("The components are independent, and are in their states with the probabilities in the input.")
    elif study.law is None:
        page.assumed("No probabilities or rates of the states are given, so all of them count as equally likely.")
    if study.law is None and study.failure_probabilities:
        page.assumed("The failure probabilities in the input are not used, since they do not give those of the states.")
    time = None
    if study.law is not None:
        longest = max(reports, key=lambda report: report.horizon)
        time = report_time(page, study, asked, longest.alive, lambda: longest.horizon)
    clauses = []
    for report in reports:
        of = f" of {report.name}" if len(reports) > 1 else ""
        with page.section(f"States{of}", "" if report.structure.is_binary and time is None else _NO_SIGNATURE):
            clauses.append(report.states(time))
        with page.section(f"Weak points{of}"), page.side_by_side():
            with page.attempt("the importance"):
                report.importance(time)
            report.components()
        if study.law is not None and not report.is_repaired:
            with page.section(f"Ageing{of}"):
                report.ageing()
        if study.types or len(set(report.structure.states.values())) == 1:
            with page.section(f"Survival signature{of}"):
                report.survival()
    opening = "With all component states equally likely"
    if study.state_probabilities is not None:
        opening, time = "With the given probabilities", fixed_time(study, asked)
    if time is not None:
        opening = f"At time {shown_time(time)}"
    page.headline = f"{opening}, {'; '.join(clauses[:3])}." if clauses else ""


class _Report:
    """The parts on one system. Its `number` tells its files from those of the others."""

    def __init__(self, page: Page, study: Study, number: int, name: str) -> None:
        self.page, self.study, self.number, self.name = page, study, number, name
        self.system: Any = study.systems[name]
        self.structure = structure_of(without_links(self.system))
        self.chains = None if study.law is None else study.law.state_process()
        self.is_repaired = self.chains is not None and bool(self.chains.repaired(self.structure.order))
        self.horizon = 0.0 if study.law is None else horizon(self.system, study.law)
        self.amounts = np.array(self.structure.performances, dtype=float)
        self.quantity = "state" if self.amounts.tolist() == list(range(len(self.amounts))) else "performance"

    def alive(self, time: float) -> float:
        return float(ms.state_probabilities(self.system, time, self.study.law).values[1:].sum())

    def states(self, time: float | None) -> str:
        """Gives the clause of the headline."""
        page, structure = self.page, self.structure
        tops = sorted({top + 1 for top in structure.states.values()})
        sizes = f"{tops[0]} to {tops[-1]}" if tops[1:] else tops[0]
        each = " each" if len(structure.states) > 1 else ""
        span = f", for a performance from {self._amount(0)} to {self._amount(-1)}"
        page.finding(
            "System",
            f"{named(self.name)} has {counted(len(structure.states), 'component')} of {sizes} states{each}. It has "
            f"{structure.m + 1:,} states itself{span if self.quantity == 'performance' else ''}.",
        )
        performances = Table("", ["state", "performance"], list(enumerate(structure.performances)))
        page.file(f"performances-{self.number}", performances)
        if time is None:
            distribution = ms.state_distribution(self.system, self._chances(None))
            page.file(f"states-{self.number}", table_of(distribution, long=True))
            shares = distribution.values.astype(float)
        else:
            shares = ms.state_probabilities(self.system, time, self.study.law).values
        means = self._means() if time is not None and not self.is_repaired else []
        self._at_a_glance(time, shares, means)
        if time is not None:
            self._in_time()
        if time is None or structure.m > DRAWN:
            page.table(self._state_table(shares, means, range(structure.m + 1)))
        lowest = f"{'in its lowest state' if self.amounts[0] else 'down'} with probability {_share(shares, 0)}"
        if self.amounts.tolist() == [0, 1]:
            return f"{named(self.name)} is {lowest}"
        shortfall = (self.amounts[-1] - self.amounts) @ shares
        if 0 < shortfall < _ROUNDS_AWAY * abs(self.amounts[-1]):
            mean = f"that is {number(shortfall)} short of the full {self._amount(-1)}"
        else:
            mean = f"of {number(self.amounts @ shares)} out of {self._amount(-1)}"
        return f"{named(self.name)} has a mean {self.quantity} {mean}, and is {lowest}"

    def _amount(self, state: int) -> str:
        return f"{self.amounts[state]:,.12g}"

    def _means(self) -> list[float]:
        with self.page.attempt("the mean lifetimes"):
            means = np.atleast_1d(ms.mean_lifetime(self.system, self.study.law)).tolist()
            self.page.file(f"mean-lifetimes-{self.number}", Table("", ["level", "mean"], list(enumerate(means, 1))))
            return means
        return []

    def _state_table(self, shares: Any, means: list[float], states: Any) -> Table:
        at_least, below = shares[::-1].cumsum()[::-1], np.append(0, shares.cumsum()[:-1])
        largest = shares.max()
        header = [self.quantity, "probability", "at least this"]
        rows: list[list[Any]] = [
            [
                Figures(self._amount(j)),
                Bar(shares[j], largest, _share(shares, j)),
                Figures(chance(at_least[j], below[j])),
            ]
            for j in states
        ]
        note = ""
        if means:
            header.append("mean time")
            note = "Mean time at each level or above."
            rows = [[*row, means[j - 1] if j else None] for row, j in zip(rows, states, strict=True)]
        return Table(f"Every state of {self.name}", header, rows[::-1], note)

    def _at_a_glance(self, time: float | None, shares: Any, means: list[float]) -> None:
        page, m = self.page, self.structure.m
        picked = np.unique(np.linspace(0, m, min(m + 1, DRAWN + 1)).round().astype(int))
        table = self._state_table(shares, means, picked)
        title = self.name if time is None else f"{self.name} at time {shown_time(time)}"
        if len(picked) <= m:
            title += f": {len(picked)} of its {m + 1:,} states"
        with page.at_a_glance():
            page.table(replace(table, title=title), f"mean-lifetimes-{self.number}.csv" if means else "")
        if means:
            top = f"keeps its highest state for a time of {number(means[-1])}, and " if m > 1 else ""
            end = "reaches its lowest" if self.amounts[0] else "is down"
            page.finding("Lifetime", f"On average {named(self.name)} {top}{end} after {number(means[0])}.")

    def _in_time(self) -> None:
        page = self.page
        times = np.linspace(0, self.horizon, CURVE_POINTS)
        shares = ms.state_probabilities(self.system, times, self.study.law)
        file = page.file(f"states-{self.number}", table_of(shares, long=True))
        values = shares.transpose("t", "state").values
        means = values @ self.amounts
        rows = [
            [Figures(shown_time(t)), mean, row[-1], row[0]]
            for t, mean, row in zip(times[10::10], means[10::10], values[10::10], strict=True)
        ]
        header = ["time", f"mean {self.quantity}", "in the highest state", "in the lowest"]
        with page.at_a_glance() if len(self.study.systems) == 1 else nullcontext():
            draw = partial(mean_performance, times, means, self.quantity)
            page.figure(f"mean-performance-{self.number}", f"The mean {self.quantity} over time", draw)
        with page.side_by_side():
            draw = partial(ms.plot.state_probabilities, shares)
            page.figure(f"states-{self.number}", "The probability of each state", draw)
            page.table(Table("Over time", header, rows, method_note(shares)), file)
        if self.is_repaired:
            limit = ms.state_probabilities(self.system, np.inf, self.study.law).values
            mean = f" and a mean {self.quantity} of {number(self.amounts @ limit)}" if self.structure.m > 1 else ""
            page.finding(
                "Long run",
                f"With repair, {named(self.name)} tends to an availability of {chance(limit[1:].sum(), limit[0])}"
                f"{mean}. By time {shown_time(self.horizon)} its states are close to their limiting probabilities.",
            )

    def components(self) -> None:
        alone = replace(self.study, systems={self.name: self.system}, failure_probabilities=None)
        columns: dict[str, Mapping[Label, Any]] = {"highest state": self.structure.states}
        if self.study.state_probabilities is not None:
            rows = self._chances(None)
            for state in range(max(map(len, rows.values()))):
                columns[f"Pr({state})"] = {label: float(row[state]) for label, row in rows.items() if state < len(row)}
        components_table(self.page, alone, columns, f"components-{self.number}")

    def _chances(self, time: float | None) -> dict[Label, Any]:
        """The probability of each state of each component."""
        states = self.structure.states
        if (given := self.study.state_probabilities) is not None:
            return {label: state_row(given[label], label, top) for label, top in states.items()}
        if time is None or self.chains is None:
            return {label: np.full(top + 1, 1 / (top + 1)) for label, top in states.items()}
        generators = {label: self.chains.generators[label] for label in states}
        return {label: np.exp(x.log_transitions(np.array([time]))[-1, :, 0]) for label, x in generators.items()}

    def importance(self, time: float | None) -> None:
        chances = self._chances(time)
        # Held in its highest state, component c takes the step to state s whenever it was below s:
        #     gain(c) = sum_s (E(W | x_c = s) - E(W | x_c = s - 1)) Pr(x_c < s).
        by_step = mean_gains(self.system, chances)
        scores = {label: float(by_step[label] @ row.cumsum()[:-1]) for label, row in chances.items()}
        file = self.page.file(f"importance-{self.number}", Table("", ["component", "gain"], list(scores.items())))
        at = "" if time is None else f" at time {shown_time(time)}"
        note = f"The rise in the mean {self.quantity} if the component stayed in its highest state."
        ranking_table(self.page, f"What each component costs{at}", {"gain": scores}, note, file)
        if top := leaders(scores):
            one = "it" if len(top) == 1 else "any one of them"
            whom = f"For {named(self.name)}, " if len(self.study.systems) > 1 else ""
            self.page.finding(
                "Weak points",
                f"{whom}{'The component' if not whom else 'the component'}{'s' if top[1:] else ''} {listed(top)} "
                f"{'matter' if top[1:] else 'matters'} most: if {one} stayed as new, the mean {self.quantity} would be "
                f"{number(scores[top[0]])} higher.",
            )

    def ageing(self) -> None:
        """No verdict is decided for these laws, so the hazard rates are read at the times that are drawn."""
        page, m = self.page, self.structure.m
        levels = self.system.decompose() if isinstance(self.system, ms.MultistateSystem) else [self.system]
        times = np.linspace(0, self.horizon, CURVE_POINTS)
        picked = np.unique(np.linspace(1, m, min(m, _HAZARDS)).round().astype(int))
        rates = {
            f"{self.quantity} ≥ {self._amount(j)}": ms.hazard_rate(levels[j - 1], times, self.study.law) for j in picked
        }
        rows = np.column_stack([times, *rates.values()]).tolist()
        file = page.file(f"hazard-{self.number}", Table("", ["t", *rates], rows))
        with page.side_by_side():
            page.figure(f"hazard-{self.number}", "The hazard rate of each level", partial(ms.plot.hazard, rates))
            shown = [[Figures(shown_time(time)), *values] for time, *values in rows[::20]]
            page.table(Table("The hazard rate", ["time", *rates], shown), file)
        falling = [name for name, rate in rates.items() if _falls(rate)]
        which = "each level" if len(picked) == m else f"each of {len(picked)} levels tried"
        if falling:
            claim = f"does not wear out steadily: the hazard rate falls at times for {listed(falling)}"
        else:
            claim = f"does not improve with age: the hazard rate of {which} never falls"
        check = f"by a numerical check at {CURVE_POINTS} times up to {shown_time(self.horizon)}"
        page.finding("Ageing", f"{named(self.name)} {claim}, {check}.")

    def survival(self) -> None:
        given = self.study.types
        types = given and {name: labels for name, labels in restricted(given, self.structure.states).items() if labels}
        result = ms.survival_signature(self.system, types=types)
        file = self.page.file(f"survival-signature-{self.number}", possible_rows(table_of(result, long=True)))
        show_survival(self.page, self.name, result, types, file)


def _share(shares: Any, state: int) -> str:
    """The probability of the state. If that is near 1, its digits are those of all the other states."""
    if shares[state] < 0.5:
        return number(shares[state])
    return chance(shares[state], np.delete(shares, state).sum())


def _falls(rate: Any) -> bool:
    """Whether it is ever below an earlier value by more than the errors of the two."""
    values = rate.values[np.isfinite(rate.values)]
    noise = 2 * Measured.stated_by(rate).largest_error + _ROUNDING * values
    return bool((np.maximum.accumulate(values) - values > noise).any())
