"""The report: what it assumes, its sections in order, and the key figures of its summary."""

import os
import warnings
from collections.abc import Callable
from contextlib import nullcontext

import mssig as ms
from mssig.cli.event_data import no_law
from mssig.cli.loading import Study
from mssig.cli.report.by_state import sections_by_state
from mssig.cli.report.mission import time_section
from mssig.cli.report.page import Page
from mssig.cli.report.pairs import bivariate_section, joint_section
from mssig.cli.report.signatures import quality_section, signatures_section, survival_section
from mssig.cli.report.structures import structures_section
from mssig.cli.report.subject import DRAWN, Subject
from mssig.cli.report.verdicts import verdicts_section
from mssig.cli.report.weak_points import weak_points_section
from mssig.cli.states import goes_by_state
from mssig.errors import MssigWarning, warn
from mssig.lifetimes.law import in_words
from mssig.systems.system import diagram_of
from mssig.tabular import Table

__all__ = ["report_page"]

# About half a minute for any one step, unless the user has set the limit. No section may hold up all the others.
_OPERATIONS = 15 * 10**10


def report_page(load: Callable[[], Study], time: float | None) -> Page:
    """The page on the study that `load` gives. Every warning on the way is also written on the page."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=MssigWarning) as caught:
            page = _page(load(), time)
    finally:
        distinct = {str(warning.message): warning.category for warning in caught}
        for message, category in distinct.items():
            warnings.warn(message, category, stacklevel=2)
    for message, category in distinct.items():
        if issubclass(category, MssigWarning):
            page.assumed(message)
    return page


def _page(study: Study, time: float | None) -> Page:
    page = Page(f"Reliability report on {study.title}")
    is_users = "MSSIG_LIMIT_OPERATIONS" in os.environ or ms.get_limits()["operations"] < _OPERATIONS
    with nullcontext() if is_users else ms.set_limits(operations=_OPERATIONS):
        if study.law is not None:
            opening = "The components" if goes_by_state(study) else "The components' lifetimes"
            page.assumed(f"{opening} {in_words(study.law).whole}.")
        if goes_by_state(study):
            sections_by_state(page, study, time)
        else:
            _sections(page, Subject(study), time)
    return page


def _sections(page: Page, subject: Subject, time: float | None) -> None:
    for level in subject.levels.values():
        diagram_of(level)  # Nothing can be said without it.
    _assumptions(page, subject, time)
    with page.section("Structure"):
        structures_section(page, subject)
    with page.section("Weak points"):
        weak_points_section(page, subject, time)
    with page.section("Reliability in time"):
        time_section(page, subject)
    with page.section("Signatures", "Entry k is the probability that the k-th component failure fails the system."):
        signatures_section(page, subject)
    outcomes = {}
    meaning = "Entry (k₁, k₂) is the probability that failure k₁ fails the first system and failure k₂ the second."
    with page.section("Joint signatures", meaning):
        outcomes = joint_section(page, subject)
    meaning = (
        "q(A, B) is the probability that, at some moment, just the components in A are left, and at another just those "
        "in B. It is all that the signatures need to know of the law."
    )
    with page.section("Relative quality", meaning):
        quality_section(page, subject)
    meaning = (
        "The probability that one system works at t1 and the other at t2 is computed twice: directly, and as a mixture "
        "of order statistics by the joint structure signature. The residual is their difference. Where it is not zero, "
        "the structure signature alone misjudges the systems."
    )
    with page.section("Bivariate reliability", meaning):
        bivariate_section(page, subject)
    with page.section("Survival signatures"):
        survival_section(page, subject)
    with page.section("Verdicts", "A verdict is exact unless it is marked as numerical. Each “no” has a witness."):
        verdicts_section(page, subject, outcomes)
    _key_figures(page, subject)


def _assumptions(page: Page, subject: Subject, time: float | None) -> None:
    study = subject.study
    if subject.has_probabilities_alone:
        page.assumed("The components fail independently, with the probabilities in the input.")
        if study.law is None:
            page.assumed("Signatures and verdicts describe the structure alone, as if the components were i.i.d.")
    elif study.law is None:
        page.assumed("No law is given, so the components are taken as i.i.d., with unit exponential lifetimes.")
        if time is not None:
            warn("--time has no effect without a law or failure data.")
    if study.without_law:
        warn(f"There are no results in time, since {no_law(study.without_law)}")
    if subject.linked:
        page.assumed("Unreliable links count in the reliabilities and the survival signatures, and nowhere else.")


def _key_figures(page: Page, subject: Subject) -> None:
    names = list(subject.levels)
    shown = names if len(names) <= 4 else [names[0], names[len(names) // 2], names[-1]]
    rows = [[measure, *(cells.get(name) for name in shown)] for measure, cells in subject.key_figures.items()]
    note = "" if shown == names else f"{len(shown)} of {len(names)}."
    if len(names) > DRAWN:
        page.assumed(f"Figures and their tables show the first {DRAWN} systems; the files have all {len(names)}.")
    with page.at_a_glance(first=True):
        page.table(Table("", ["", *shown], rows, note))
    if not page.headline:
        fewest = subject.key_figures.get("Fewest failures that fail it", {})
        clauses = [f"{name} after {count}" for name, count in list(fewest.items())[:3]]
        page.headline = f"The fewest component failures that end a system: {', '.join(clauses)}." if clauses else ""
