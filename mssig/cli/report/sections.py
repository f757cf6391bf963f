"""The report: what it assumes, its sections in order, and the key figures of its summary."""

import os
import warnings
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from math import comb
from textwrap import shorten

import mssig as ms
from mssig.cli.event_data import no_law
from mssig.cli.loading import kind_of, load_study
from mssig.cli.options import Inputs, Laws
from mssig.cli.report.by_state import sections_by_state
from mssig.cli.report.mission import time_section
from mssig.cli.report.page import Page
from mssig.cli.report.pairs import bivariate_section, joint_section
from mssig.cli.report.signatures import quality_section, signatures_section, survival_section
from mssig.cli.report.structures import structures_section
from mssig.cli.report.subject import DRAWN, Subject
from mssig.cli.report.verdicts import verdicts_section
from mssig.cli.report.weak_points import weak_points_section
from mssig.cli.report.wording import counted, listed, named
from mssig.cli.states import goes_by_state
from mssig.errors import MssigWarning, warn
from mssig.io.files import as_path, read_text
from mssig.io.model.toml_text import parse_toml
from mssig.lifetimes.law import in_words
from mssig.limits import limit
from mssig.systems.system import diagram_of
from mssig.tabular import Table

__all__ = ["report_page"]

_OPERATIONS = 15 * 10**10  # for any one step: about half a minute
_LONGEST_DESCRIPTION = 240  # characters

_SIGNATURES = "Entry k is the probability that the k-th component failure fails the system."
_JOINT = "Entry (k₁, k₂) is the probability that failure k₁ fails the first system and failure k₂ the second."
_QUALITY = (
    "q(A, B) is the probability that, at some moment, just the components in A are left, and at another just those in "
    "B. It is all that the signatures need to know of the law."
)
_BIVARIATE = (
    "The probability that one system works at t1 and the other at t2 is computed twice: directly, and as a mixture of "
    "order statistics by the joint structure signature. The residual is their difference. Where it is not zero, the "
    "structure signature alone misjudges the systems."
)
_VERDICTS = "A verdict is exact unless it is marked as numerical. The reasons give a witness for each “no”."


def report_page(source: Inputs, laws: Laws, time: float | None) -> Page:
    """The whole page. Every warning on the way is also written on it."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=MssigWarning) as caught:
            page = _page(source, laws, time)
    finally:
        ours = list(dict.fromkeys(str(x.message) for x in caught if issubclass(x.category, MssigWarning)))
        for message in ours:
            warn(message)
        for other in caught:
            if not issubclass(other.category, MssigWarning):
                warnings.showwarning(other.message, other.category, other.filename, other.lineno)
    page.warnings = ours
    return page


def _page(source: Inputs, laws: Laws, time: float | None) -> Page:
    study = load_study(source, laws, with_data=True, time=time)
    page = Page(f"Reliability report on {study.title}")
    if description := _description(source.inputs[0]):
        page.finding("System", description)
    if study.law is not None:
        opening = "The components" if goes_by_state(study) else "The components' lifetimes"
        page.assumed(f"{opening} {in_words(study.law).whole}.")
    if goes_by_state(study):
        with _briefly():
            sections_by_state(page, study, time)
        return page
    of_data = of_structure = Subject(study)
    if study.without_law:
        # The data may have put the shocks of common causes among the components. Signatures count the members.
        with warnings.catch_warnings(action="ignore"):  # It would warn of leaving out what the first reading has.
            plain = load_study(source, Laws(iid=True))
        if plain.components != study.components:
            of_structure = Subject(replace(study, systems=plain.systems, types=plain.types))
            causes = listed([label for label in study.components if label not in plain.components], 3)
            page.assumed(
                f"Each common cause ({causes}) counts as one more component in the probability of failure and the "
                "weak points, and nowhere else."
            )
    for level in [*of_data.levels.values(), *of_structure.levels.values()]:
        diagram_of(level)  # Nothing can be said without it.
    _assumptions(page, of_data, time)
    with _briefly():
        _sections(page, of_structure, of_data, time)
    return page


def _briefly() -> AbstractContextManager[object]:
    """No part may hold up all the others, unless the user has set the limit."""
    is_users = "MSSIG_LIMIT_OPERATIONS" in os.environ or limit("operations") < _OPERATIONS
    return nullcontext() if is_users else ms.set_limits(operations=_OPERATIONS)


def _description(name: str) -> str:
    """What a model file says of itself: its first sentences, if there are many."""
    if kind_of(name) != "model":
        return ""
    path = as_path(name)
    text = parse_toml(read_text(path, 1), path).get("description")
    if not isinstance(text, str):
        return ""
    start = shorten(text, _LONGEST_DESCRIPTION, placeholder=" …")
    return start[: start.rindex(". ") + 1] if start.endswith("…") and ". " in start else start


def _sections(page: Page, subject: Subject, of_data: Subject, time: float | None) -> None:
    with page.section("Structure"):
        structures_section(page, subject)
    with page.section("Weak points"):
        weak_points_section(page, of_data, time)
    with page.section("Reliability in time"):
        time_section(page, subject)
    with page.section("Signatures", _SIGNATURES):
        signatures_section(page, subject)
    outcomes = {}
    with page.section("Joint signatures", _JOINT):
        outcomes = joint_section(page, subject)
    with page.section("Relative quality", _QUALITY):
        quality_section(page, subject)
    with page.section("Bivariate reliability", _BIVARIATE):
        bivariate_section(page, subject)
    with page.section("Survival signatures"):
        survival_section(page, subject)
    with page.section("Verdicts", _VERDICTS):
        verdicts_section(page, subject, outcomes)
    _key_figures(page, of_data)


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
    if subject.has_stated_probabilities:
        page.assumed("At the mission time, a probability that the input states comes before that of the law.")
    if subject.linked:
        measures = "" if subject.has_table else "the reliabilities, the mean lifetimes, the criticalities and "
        page.assumed(f"Unreliable links count in {measures}the survival signatures, and nowhere else.")
    if len(subject.study.systems) > 1 and len(subject.pairs) < comb(len(subject.levels), 2):
        page.assumed("Each system is compared only with the next.")


def _key_figures(page: Page, subject: Subject) -> None:
    names = list(subject.levels)
    shown = names if len(names) <= 4 else [names[0], names[len(names) // 2], names[-1]]
    rows = [[measure, *(cells.get(name) for name in shown)] for measure, cells in subject.key_figures.items()]
    note = "" if shown == names else f"{len(shown)} of {len(names)}."
    if len(names) > DRAWN:
        page.assumed(f"Of the {len(names)} systems or levels, most figures and tables show the first {DRAWN}.")
    with page.at_a_glance(first=True):
        page.table(Table("", ["", *shown], rows, note))
    if not page.headline:
        fewest = list(subject.key_figures.get("Fewest failures that fail it", {}).items())[:3]
        clauses = [f"{named(name)} can fail after {counted(count, 'component failure')}" for name, count in fewest]
        sentence = listed(clauses) + "."
        page.headline = sentence[0].upper() + sentence[1:] if clauses else ""
