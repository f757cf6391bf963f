"""The sections on two systems at a time: their joint signature, and their bivariate reliability."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

import mssig as ms
from mssig.accuracy import Measured
from mssig.analysis.lifetime.residual_noise import error_that_explains
from mssig.analysis.orders.precedence import precedence_of
from mssig.cli.loading import Study
from mssig.cli.options import Sampling
from mssig.cli.report.page import Page
from mssig.cli.report.subject import DRAWN, Subject
from mssig.cli.report.wording import number
from mssig.cli.signatures import joint_answer
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.tabular import Table, method_note, table_of

__all__ = ["bivariate_section", "joint_section"]

_Outcomes = dict[tuple[str, str], Any]

_WHOLE_JOINT = 100_000  # entries, up to which three or more systems get their whole joint signature too
_GRID = 25
_SETTINGS = {"structure": "if i.i.d.", "probability": "under the law"}


def joint_section(page: Page, subject: Subject) -> _Outcomes:
    """Gives, for each pair, the probabilities that its first system fails before, with and after the second."""
    if not subject.pairs:
        return {}
    kinds = {"structure": ("joint-signature", subject.of_structure)}
    if subject.has_own_signatures:
        kinds["probability"] = ("joint-probability-signature", subject.of_law)
    outcomes: dict[str, _Outcomes] = {kind: {} for kind in kinds}
    neighbours = list(pairwise(subject.levels))
    is_one_pair = len(neighbours) == 1
    with page.side_by_side():
        for kind, (stem, solved) in kinds.items():
            with page.attempt(f"the joint {kind} signatures"):
                for pair in subject.pairs:
                    joint = solved(ms.joint_signature, *pair)
                    name = stem + subject.suffix(pair)
                    page.file(name, table_of(joint, long=bool(Measured.stated_by(joint).samples)))
                    outcomes[kind][pair] = precedence_of(joint).values.tolist()
                    if pair in neighbours:
                        title = f"{pair[0]} and {pair[1]}" + (f": {kind}" if len(kinds) > 1 else "")
                        draw = partial(ms.plot.joint_signature, joint, names=pair)
                        with page.shown_if(pair in neighbours[: DRAWN - 1]):
                            page.figure(name, title, draw, method_note(joint))
            if not is_one_pair:
                page.table(_by_pair(kind, outcomes[kind]), "precedence.csv")
        if is_one_pair:
            page.table(_by_kind(neighbours[0], outcomes), "precedence.csv")
    rows = [[*pair, kind, *chances] for kind, by_pair in outcomes.items() for pair, chances in by_pair.items()]
    page.file("precedence", Table("", ["first", "second", "signature", "T1 < T2", "T1 = T2", "T1 > T2"], rows))
    is_solved = len(outcomes.get("probability", ())) == len(subject.pairs)
    _whole(page, subject, subject.binary if is_solved else replace(subject.binary, law=None))
    is_iid = not subject.study.dependent and not subject.has_ties and not subject.has_probabilities_alone
    return outcomes["structure"] if is_iid else outcomes.get("probability", {})


def _by_pair(kind: str, outcomes: _Outcomes) -> Table:
    """Without an outcome that never occurs, as the first does for levels."""
    occurring = [i for i in range(3) if any(chances[i] for chances in outcomes.values())]
    header = ["first, second", *(("the first", "both at once", "the second")[i] for i in occurring)]
    rows = [[", ".join(pair), *(chances[i] for i in occurring)] for pair, chances in outcomes.items()]
    return Table(f"Which fails first, {_SETTINGS[kind]}", header, rows)


def _by_kind(pair: tuple[str, str], outcomes: dict[str, _Outcomes]) -> Table:
    columns = {_SETTINGS[kind]: by_pair[pair] for kind, by_pair in outcomes.items() if by_pair}
    rows = zip([pair[0], "both at once", pair[1]], *columns.values(), strict=True)
    return Table("Which fails first", ["", *columns], [row for row in rows if any(row[1:])])


def _whole(page: Page, subject: Subject, study: Study) -> None:
    count = len(subject.levels)
    if count > 2 and subject.n**count > _WHOLE_JOINT:
        return
    with page.attempt("the joint signature of all the systems"):
        table = joint_answer(study, Sampling(), subject.solved).tables[0]
        file = page.file("joint-signature-entries", table)
        values = ["probability", "structure"] if study.dependent else ["structure"]
        rows = [[*row[: count + 1], *row[count + 1 :][-1:]] if study.dependent else row for row in table.rows]
        header = [*(("failure number", name) for name in subject.levels), *(("signature", kind) for kind in values)]
        page.table(Table("The joint signature, entry by entry", header, rows, table.note), file, fold=True)


def bivariate_section(page: Page, subject: Subject) -> None:
    if not subject.pairs or (law := subject.lifetimes) is None:
        return
    for j, pair in enumerate(pairwise(subject.levels), 1):
        with (
            page.shown_if(j < DRAWN and not subject.has_probabilities_alone),
            page.attempt("the bivariate reliability"),
        ):
            _bivariate(page, subject, law, pair)


def _bivariate(page: Page, subject: Subject, law: Lifetimes, pair: tuple[str, str]) -> None:
    points = _GRID if subject.n <= 200 else 9
    times = [np.linspace(0, subject.horizons[name], points) for name in pair]
    parts = ms.decompose_reliability(*(subject.levels[name] for name in pair), times=times, lifetimes=law)
    residual = abs(parts["residual"])
    worst = residual.isel(residual.argmax(...))
    t1, t2 = worst["t1"].item(), worst["t2"].item()
    cause = error_that_explains(parts["residual"])
    note = method_note(parts) if Measured.stated_by(parts["residual"]).samples else ""
    suffix = subject.suffix(pair)
    file = page.file(f"joint-reliability{suffix}", table_of(parts[["direct", "mixture", "residual"]]))
    page.heading(f"{pair[0]} and {pair[1]}")
    with page.side_by_side():
        draw = partial(ms.plot.joint_reliability, parts, names=pair)
        page.figure(f"joint-reliability{suffix}", "The probability that both work", draw, note)
        with page.shown_if(cause is None):  # Programs may open its files even when it is zero.
            page.figure(f"residual{suffix}", "The residual", partial(ms.plot.residual, parts, names=pair))
        with page.column():
            if cause:
                size = number(worst.item(), 2)
                page.text(f"The decomposition holds: the largest residual, {size}, is within the {cause} error.")
            else:
                where = f"at t1 = {number(t1)} and t2 = {number(t2)}"
                page.text(f"The decomposition fails: the residual reaches {number(worst.item())} {where}.")
            page.table(_samples(parts, pair, (t1, t2), with_residual=cause is None), file)
    if cause is None:
        with page.attempt("the test of exchangeability"):
            verdict = ms.states_exchangeable(as_law(law, subject.binary.components), t1, t2)
            with page.folded("Are the component states exchangeable there?", printed=True):
                page.text(str(verdict))


def _samples(parts: Any, pair: tuple[str, str], worst: tuple[float, float], *, with_residual: bool) -> Table:
    """A few points of the grid, among them that of the largest residual."""
    first, second = parts["t1"].values, parts["t2"].values
    steps = [len(first) // 6, len(first) // 3]
    places = {(first[i], second[j]) for i in steps for j in steps} | ({worst} if with_residual else set())
    shown = ["direct", "mixture", "residual"] if with_residual else ["direct", "mixture"]
    rows = [[t1, t2, *(parts[part].sel(t1=t1, t2=t2).item() for part in shown)] for t1, t2 in sorted(places)]
    return Table("", [*(("time", name) for name in pair), *shown], rows)
