"""The report: structures, signatures and verdicts. Its parts in time are in sections_in_time.py."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np

import mssig as ms
from mssig.accuracy import Measured
from mssig.analysis.orders.precedence import precedence_of
from mssig.analysis.orders.stochastic_orders import ORDERS, OrderName
from mssig.analysis.reliability.paths import minimal_path_count
from mssig.cli.event_data import no_law
from mssig.cli.loading import Study
from mssig.cli.options import Sampling
from mssig.cli.report.page import Page
from mssig.cli.report.sections_by_state import page_by_state
from mssig.cli.report.sections_in_time import bivariate_section, time_section
from mssig.cli.signatures import joint_answer, signature_answer, survival_answer, under_law
from mssig.cli.states import goes_by_state
from mssig.errors import TooLargeError, warn
from mssig.labels import show_set
from mssig.rationals import show_number
from mssig.systems.display import shortest_first
from mssig.systems.system import diagram_of
from mssig.tabular import Table, method_note, table_of

__all__ = ["report_page"]

_LISTED_PATHS = 12  # minimal paths, up to which they are written out
_COUNTED_NODES = 200_000  # nodes of a diagram, up to which its minimal paths are counted
_WHOLE_JOINT = 100_000  # entries, up to which three or more systems get their whole joint signature too
_WHOLE_UNDER_A_LAW = 14  # components, past which that takes minutes for unequal ones
_ALL_PAIRS = 4  # systems; with more, only neighbours are compared
_ORDERS_ASKED: tuple[OrderName, ...] = ("st", "hr")
_DRAWN = 6  # systems in one figure


def report_page(study: Study) -> Page:
    """The whole page. Only the signatures themselves must be within the limits."""
    if goes_by_state(study):
        return page_by_state(study)
    page = Page(f"System signatures of {study.title}")
    linked = {name: x for name, x in study.systems.items() if isinstance(x, ms.ProbabilisticSystem)}
    binary = replace(study, systems=study.systems | {name: x.system for name, x in linked.items()})
    levels = binary.levels()
    for level in levels.values():
        ms.path_counts(level)
    page.text(_opening(binary, levels, bool(linked)))
    sections: list[tuple[str, Callable[[], None]]] = [
        ("Systems", partial(_structures, page, binary, levels)),
        ("Signatures", partial(_signatures, page, binary, levels)),
    ]
    if len(levels) > 1:
        sections.append(("Joint signatures", partial(_joint, page, binary, levels)))
        sections.append(("Bivariate reliability", partial(bivariate_section, page, binary, levels)))
    sections.append(("Reliability in time", partial(time_section, page, study, levels)))
    if study.types or linked:
        sections.append(("Survival signatures", partial(_survival, page, study)))
    sections.append(("Verdicts", partial(_verdicts, page, binary, levels)))
    for title, write in sections:
        page.section(title)
        try:
            write()
        except TooLargeError as error:
            page.text(f"The rest of this section is left out. {error}")
    return page


def _opening(study: Study, levels: dict[str, ms.System], linked: bool) -> str:
    count = f"{len(levels)} binary systems share" if len(levels) > 1 else "One binary system has"
    text = f"{count} {len(study.components):,} components: {show_set(study.components, 12)}."
    for name, system in study.systems.items():
        if isinstance(system, ms.MultistateSystem):
            text += f" {name!r} has the states 0 to {system.m}; its level j works while the state is at least j."
    if study.without_law:
        dropped = f"The failure data of {study.title} are not used here: {no_law(study.without_law)}"
        warn(f"{dropped} The report takes i.i.d. unit exponentials; mssig reliability uses the data.")
        text += f" {dropped}"
    if study.law is None:
        text += " Components are i.i.d., and times are those of unit exponentials."
    else:
        shown = repr(study.law).removeprefix("ms.")
        text += f" The law of the lifetimes is {shown if len(shown) < 120 else type(study.law).__name__}."
    if linked:
        text += " Unreliable links count in the reliability in time and in the survival signatures, and nowhere else."
    return text


def _structures(page: Page, study: Study, levels: dict[str, ms.System]) -> None:
    rows = []
    for name, level in levels.items():
        diagram = diagram_of(level)
        smallest_path = int(np.flatnonzero(ms.path_counts(level).values)[0])
        smallest_cut = int(np.flatnonzero(ms.signature(level).values)[0]) + 1
        count = minimal_path_count(level) if diagram.size <= _COUNTED_NODES else None
        few = count is not None and count <= _LISTED_PATHS
        paths = " ".join(map(show_set, shortest_first(level.minimal_paths()))) if few else None
        rows.append([name, len(diagram.support()), smallest_path, smallest_cut, count, paths])
    header = ["system", "relevant components", "smallest path", "smallest cut", "minimal paths", "which are"]
    if all(row[-1] is None for row in rows):
        header.pop()
    page.table("systems", Table("", header, [row[: len(header)] for row in rows]))
    for (a, lower), (b, upper) in pairwise(levels.items()):
        if len(study.systems) > 1 and (upper <= lower or lower <= upper):
            later, sooner = (a, b) if upper <= lower else (b, a)
            page.text(f"{later!r} works whenever {sooner!r} does, so they are the levels of a multistate system.")
    for j, (name, level) in enumerate(list(levels.items())[:_DRAWN], 1):
        draw = partial(ms.plot.system, level)
        page.figure(f"system-{j}", f"The structure of {name}.", draw, columns=2 if level.n > 12 else 1)


def _signatures(page: Page, study: Study, levels: dict[str, ms.System]) -> None:
    page.text("Entry k of a signature is the probability that the k-th component failure fails the system.")
    structure = replace(study, law=None) if study.dependent else study
    columns = 2 if len(study.components) > 12 else 1
    try:
        answer = signature_answer(study, Sampling())
    except TooLargeError as error:
        page.text(f"The probability signatures are left out. {error}")
        study = structure
        answer = signature_answer(structure, Sampling())
    if study.dependent:
        page.text(
            "The structure signature is that of i.i.d. components, and the probability signature that of the law."
        )
        for j, (name, level) in enumerate(list(levels.items())[:_DRAWN], 1):
            both = {"structure": ms.signature(level), "probability": under_law(ms.signature, study, level)}
            caption = f"Structure and probability signatures of {name}. {method_note(both['probability'])}"
            page.figure(f"signature-{j}", caption.strip(), partial(ms.plot.signature, both), columns=columns)
    else:
        drawn = {name: ms.signature(level) for name, level in list(levels.items())[:_DRAWN]}
        page.figure("signatures", "The signatures.", partial(ms.plot.signature, drawn), columns=columns)
    page.table("signatures", replace(answer.tables[0], title="Signatures and their tails"))


def _joint(page: Page, study: Study, levels: dict[str, ms.System]) -> None:
    page.text("Entry (k1, k2) is the probability that failure k1 fails the first system and failure k2 the second.")
    size: dict[str, Any] = {"columns": 2, "height": 4.6} if len(study.components) > 8 else {}
    kinds = [("structure", "joint-signature", replace(study, law=None))]
    if study.dependent:
        kinds.append(("probability", "joint-probability-signature", study))
    number = {name: j for j, name in enumerate(levels, 1)}
    for names in combinations(levels, 2) if len(levels) <= _ALL_PAIRS else pairwise(levels):
        pair = [levels[name] for name in names]
        suffix = f"-{number[names[0]]}-{number[names[1]]}" if len(levels) > 2 else ""
        page.heading(f"{names[0]} and {names[1]}")
        for kind, stem, setting in kinds:
            joint = under_law(ms.joint_signature, setting, *pair)
            name = stem + suffix
            caption = f"The joint {kind} signature. {method_note(joint)}".strip()
            page.figure(name, caption, partial(ms.plot.joint_signature, joint, names=names), **size)
            page.table(name, table_of(joint, long=bool(Measured.stated_by(joint).samples)), shown=False)
        before, together, after = (show_number(x) for x in precedence_of(joint).values)
        page.text(
            f"{names[0]!r} fails first with probability {before}, and {names[1]!r} with probability {after}; "
            f"they fail together with probability {together}."
        )
    n = len(study.components)
    affordable = n ** len(levels) <= _WHOLE_JOINT and (n <= _WHOLE_UNDER_A_LAW or not study.dependent)
    if len(levels) == 2 or affordable:
        page.table("joint-signature-entries", joint_answer(study, Sampling()).tables[0])


def _survival(page: Page, study: Study) -> None:
    for j, table in enumerate(survival_answer(study, Sampling()).display, 1):
        assert isinstance(table, Table)
        page.table(f"survival-signature-{j}", table)


def _verdicts(page: Page, study: Study, levels: dict[str, ms.System]) -> None:
    page.text("These are decided exactly, and hold for i.i.d. components of any law. p is a component's reliability.")
    findings = [(f"Does {name!r} preserve IFR?", ms.preserves(level, "IFR")) for name, level in levels.items()]
    for a, b in combinations(levels, 2) if len(levels) <= _ALL_PAIRS else pairwise(levels):
        below, above = ms.is_smaller(levels[a], levels[b]), ms.is_smaller(levels[b], levels[a])
        if below and above:
            page.text(f"{a!r} and {b!r} have the same signature, so each is smaller than the other in every order.")
        elif above:
            a, b = b, a
        for order in _ORDERS_ASKED:
            question = f"Is {a!r} smaller than {b!r} in the {ORDERS[order].title}?"
            findings.append((question, ms.is_smaller(levels[a], levels[b], order)))
    page.items((question, str(verdict)) for question, verdict in findings)
    rows = [[question, bool(verdict), verdict.reason] for question, verdict in findings]
    page.table("verdicts", Table("", ["question", "holds", "reason"], rows), shown=False)
    drawn = dict(list(levels.items())[:_DRAWN])
    page.figure("reliability", "Reliability against that of a component.", partial(ms.plot.reliability, drawn))
    page.figure("hazard", "The hazard rate over a component's.", partial(ms.plot.hazard, drawn))
