"""The section on the probability of failure, and on the components and cuts that bring it about."""

from dataclasses import replace
from math import sqrt
from numbers import Rational
from typing import Any

import numpy as np

import mssig as ms
from mssig.accuracy import Measured
from mssig.cli.loading import Study
from mssig.cli.reliability import reliability_answer, smallest_cuts
from mssig.cli.report.cells import Bar
from mssig.cli.report.lives import check_sweeps
from mssig.cli.report.mission import TYPICAL, report_time, shown_time, state_mission
from mssig.cli.report.page import Page
from mssig.cli.report.structures import fewest
from mssig.cli.report.subject import DRAWN, PERFECT_LINKS, Subject
from mssig.cli.report.wording import counted, leaders, listed, named, number, percent, ranked, tiers
from mssig.errors import InputError
from mssig.io.model.contents import probabilities_from_law
from mssig.labels import Label, show_set
from mssig.systems.system import diagram_of
from mssig.tabular import Table, method_note

__all__ = ["ranking_table", "weak_points_section"]

_Scores = dict[str, dict[Label, Any]]  # by level and component

_TOP = 10  # components that are shown unfolded
_CUTS = 8
_NEARLY_SURE = 0.999
_EXACT_WORK = 10**8  # n² times the nodes, up to which the index of i.i.d. components is found in fractions
_CUT_SWEEPS = 1000  # sweeps that take as long as building the diagram of the minimal cuts, roughly
_FATAL_POINTS = 2000  # times at which the index under a law takes the slopes, roughly
_MEASURES = {"birnbaum": "Birnbaum", "criticality": "criticality", "fussell_vesely": "Fussell–Vesely"}
_MEASURES |= {"raw": "RAW", "rrw": "RRW"}


def weak_points_section(page: Page, subject: Subject, asked: float | None) -> None:
    time, answers = None, {}
    if subject.has_own_times or subject.has_probabilities_alone:
        with page.attempt("the probability of failure"):
            study, time = _at_mission(page, subject, asked)
            answers = {name: _answer(study, name, design, time) for name, design in subject.designs.items()}
            failures = {name: answer["unreliability"] for name, answer in answers.items()}
            reliabilities = {name: _reliability(subject, name, answer) for name, answer in answers.items()}
            state_mission(page, subject, failures, reliabilities, time)
            rows = [[name, time, answer["unreliability"]] for name, answer in answers.items()]
            page.file("unreliability", Table("", ["system", "time", "unreliability"], rows))
    elif subject.study.law is None:
        failures = {name: ms.unreliability(design, 1 - TYPICAL) for name, design in subject.designs.items()}
        reliabilities = {name: ms.reliability(design, TYPICAL) for name, design in subject.designs.items()}
        state_mission(page, subject, failures, reliabilities, None)
    subject.key_figures["Fewest failures that fail it"] = {name: fewest(x, 0) for name, x in subject.levels.items()}
    if errors := [answer["standard_error"] for answer in answers.values() if "standard_error" in answer]:
        page.assumed(f"The probabilities are estimates, with a standard error of up to {number(max(errors), 2)}.")
    rated = {name: answer for name, answer in answers.items() if answer["importance"]}
    critical = {name: _by_label(answer, answer["importance"]["criticality"]) for name, answer in rated.items()}
    fatal: _Scores = {}
    samples = None
    with page.side_by_side():
        if critical:
            at = "" if time is None else f" at time {shown_time(time)}"
            note = "The share of the probability of failure that would go if the component never failed."
            ranking_table(page, f"Criticality{at}", critical, note, page.file("importance", _all_measures(rated)))
        if not subject.has_probabilities_alone or not critical:
            with page.attempt("the Barlow–Proschan importance"):
                fatal, samples = _fatal(page, subject)
        if len(subject.levels) == 1:
            _cuts(page, subject, answers)
    if len(subject.levels) > 1:
        with page.side_by_side():
            _cuts(page, subject, answers)
    for name, answer in list(rated.items())[:DRAWN]:
        table = _all_measures({name: answer})
        header = ["component", "probability", *_MEASURES.values()]
        rows = [[str(label), *cells] for _, label, *cells in table.rows]
        page.table(Table(f"Five measures of importance for {name}", header, rows), "importance.csv", fold=True)
    # No component is critical for a system that surely works, or has surely failed.
    is_criticality = any(map(leaders, critical.values()))
    _state_leaders(page, subject, critical if is_criticality else fatal, is_criticality=is_criticality)
    if samples and not is_criticality and any(_is_in_doubt(column, samples) for column in fatal.values()):
        page.proviso("Weak points", f"These are estimates from {counted(samples, 'sample')}, too few to settle a lead.")
    if subject.linked and not is_criticality:
        page.proviso("Weak points", PERFECT_LINKS)


def ranking_table(page: Page, title: str, scores: _Scores, note: str, file: str) -> None:
    """The leading components with bars, in a column for each level."""
    shown = dict(list(scores.items())[:DRAWN])
    labels = dict.fromkeys(label for column in shown.values() for label in column)
    largest = {label: np.fmax.reduce([float(column.get(label, 0)) for column in shown.values()]) for label in labels}
    order = ranked(largest)
    full = largest[order[0]]
    rows = [[str(label), *(Bar(column.get(label, 0), full) for column in shown.values())] for label in order[:_TOP]]
    if len(order) > _TOP:
        note += f" The first {_TOP} of {len(order):,}."
    page.table(Table(title, ["component", *shown], rows, note), file)


def _at_mission(page: Page, subject: Subject, asked: float | None) -> tuple[Study, float | None]:
    study = subject.study
    if not subject.has_own_times:
        given = study.failure_probabilities or {}
        if missing := [label for label in replace(study, law=None).components if label not in given]:
            raise InputError(f"{study.title} gives no failure probability for the components {show_set(missing, 12)}.")
    if not subject.has_own_times or subject.has_stated_probabilities:
        return study, study.mission_time

    def survival(time: float) -> float:
        return max(subject.lives.survival(name, np.array([time])).item() for name in subject.levels)

    time = report_time(page, study, asked, survival, lambda: max(subject.horizons.values()))
    # The study's probabilities are those of its own mission time.
    if time != study.mission_time:
        study = replace(study, failure_probabilities=probabilities_from_law(study.law, time))
    return study, time


def _answer(study: Study, name: str, design: Any, time: float | None) -> dict[str, Any]:
    """What ``mssig reliability`` says of one level."""
    alone = replace(study, systems={name: design}, mission_time=time)
    return dict(reliability_answer(alone, None, None, _CUTS).data)


def _reliability(subject: Subject, name: str, answer: dict[str, Any]) -> Any:
    """One less the probability of failure, by a sum of its own where the difference would lose digits."""
    failure = answer["unreliability"]
    if failure < _NEARLY_SURE or isinstance(failure, Rational):
        return 1 - failure
    if subject.has_own_times and not subject.has_stated_probabilities:
        return subject.lives.survival(name, np.array([answer["time"]])).item()
    working = dict.fromkeys(subject.levels[name].components, 1.0)
    working |= _by_label(answer, 1 - answer["failure_probabilities"])
    return ms.reliability(subject.levels[name], working)


def _by_label(answer: dict[str, Any], values: Any) -> dict[Label, Any]:
    return dict(zip(answer["components"], map(float, values), strict=True))


def _all_measures(answers: dict[str, dict[str, Any]]) -> Table:
    rows = []
    for name, answer in answers.items():
        chances = _by_label(answer, answer["failure_probabilities"])
        measures = {key: _by_label(answer, answer["importance"][key]) for key in _MEASURES}
        for label in ranked(measures["criticality"]):
            rows.append([name, label, chances[label], *(measure[label] for measure in measures.values())])
    return Table("", ["system", "component", "probability", *_MEASURES], rows)


def _fatal(page: Page, subject: Subject) -> tuple[_Scores, int | None]:
    """The Barlow–Proschan importance, and the number of samples if it rests on any."""
    law = subject.study.law if subject.has_own_signatures else None
    indices = {}

    def is_small(level: ms.System) -> bool:
        return level.n**2 * diagram_of(level).size <= _EXACT_WORK

    for name, level in subject.levels.items():
        check_sweeps(level, level.n / 2 if law is None else _FATAL_POINTS, "The Barlow–Proschan importance")
        indices[name] = ms.barlow_proschan(level, lifetimes=law, exact=law is None and is_small(level))
    scores = {name: dict(zip(subject.levels[name].components, x.values, strict=True)) for name, x in indices.items()}
    rows = [[name, label, index] for name, column in scores.items() for label, index in column.items()]
    file = page.file("barlow-proschan", Table("", ["system", "component", "barlow_proschan"], rows))
    note = "The probability that this component's failure is the one that fails the system"
    note += ", if the components were i.i.d." if subject.has_ties else "."
    first = next(iter(indices.values()))
    if samples := Measured.stated_by(first).samples:
        note += f" {method_note(first)}"
    ranking_table(page, "The last straw (Barlow–Proschan)", scores, note, file)
    return scores, samples


def _is_in_doubt(shares: dict[Label, Any], samples: int) -> bool:
    """Whether the two largest shares p and q of a sample are within three standard errors, each √((p + q) / N)."""
    p, q, *_ = sorted([*map(float, shares.values()), 0.0], reverse=True)
    return len(shares) > 1 and p - q <= 3 * sqrt((p + q) / samples)


def _cuts(page: Page, subject: Subject, answers: dict[str, dict[str, Any]]) -> None:
    for j, (name, level) in enumerate(list(subject.levels.items())[:DRAWN], 1):
        with page.attempt("the minimal cuts"):
            if name not in answers:
                check_sweeps(level, _CUT_SWEEPS, "The minimal cuts")
            answer = answers.get(name) or smallest_cuts(level, None, _CUTS)[0]
            if not answer["smallest_cuts"]:
                continue
            header, rows = ["cut"], [[", ".join(map(str, cut))] for cut in answer["smallest_cuts"]]
            if answer.get("importance"):
                chances = _by_label(answer, answer["failure_probabilities"])
                header.append("probability")
                for row, cut in zip(rows, answer["smallest_cuts"], strict=True):
                    row.append(np.prod([chances[label] for label in cut]))
            counts = answer["cut_counts"]
            sizes = listed([f"{number(count)} of size {size}" for size, count in counts.items()][:3])
            sizes = f"all of size {next(iter(counts))}" if len(counts) == 1 else f"among them {sizes}"
            total = sum(counts.values())
            note = f"There are {number(total)} minimal cuts, {sizes}." if total > len(rows) else "These are all."
            table = Table(f"Smallest cuts of {name}", header, rows, f"{note} cuts-{j}.csv")
            page.file(f"cuts-{j}", table)
            page.table(table)


def _state_leaders(page: Page, subject: Subject, scores: _Scores, *, is_criticality: bool) -> None:
    first = {name: leaders(column) for name, column in scores.items()}
    first = {name: labels for name, labels in first.items() if labels}
    if not first:
        return
    in_short = {
        name: "all equally" if len(labels) == len(scores[name]) > 1 else listed(labels, 3)
        for name, labels in first.items()
    }
    subject.key_figures["Weakest point"] = in_short
    name, *others = first
    column, top = scores[name], first[name]
    share = percent(column[top[0]])
    if is_criticality:
        one = "it" if len(top) == 1 else "any one of them"
        one += ", with its link," if name in subject.linked else ""
        reason = f"if {one} never failed, the probability of failure would fall by {share}"
    else:
        reason = f"{'it' if len(top) == 1 else 'each'} is the last straw in {share} of the failures"
        reason += " of i.i.d. components" if subject.has_ties or subject.has_probabilities_alone else ""
    if len(top) == 1:
        claim = f"the component {top[0]} matters most"
    elif len(top) == len(column):
        claim = "all components matter equally"
    else:
        claim = f"the components {listed(top, 4)} matter most"
    opening = claim[0].upper() + claim[1:] if len(scores) == 1 else f"For {named(name)}, {claim}"
    sentence = f"{opening}: {reason}.{_runners_up(column)}"
    page.finding("Weak points", sentence)
    if 0 < len(others) < DRAWN:
        page.finding("Weak points", f"For {'; for '.join(f'{named(x)}: {in_short[x]}' for x in others)}.")


def _runners_up(column: dict[Label, Any]) -> str:
    """The next two components, with all that tie with them."""
    following: list[Label] = []
    for tier in tiers(column)[1:]:
        if len(following) < 2 and column[tier[0]] > 0:
            following += tier
    return f" Next {'comes' if len(following) == 1 else 'come'} {listed(following, 4)}." if following else ""
