"""The sections on signatures: of each system, of the law alone, and by type."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import comb, isnan
from typing import Any

import numpy as np

import mssig as ms
from mssig.cli.options import Sampling
from mssig.cli.report.cells import Bar, Figures
from mssig.cli.report.lives import check_sweeps
from mssig.cli.report.page import OPEN_ROWS, Page
from mssig.cli.report.subject import DRAWN, Subject
from mssig.cli.report.wording import listed, named, number
from mssig.cli.signatures import signature_answer, survival_answer
from mssig.io.results.export import is_nontrivial
from mssig.tabular import Table, method_note, table_of

__all__ = ["quality_section", "show_survival", "signatures_section", "survival_section"]

_DRAWN_SETS = 8  # components, up to which q(A, B) is computed for all 3^n pairs of nested sets
_FIRST_TO_FAIL = 300  # components, up to which each one's chance to fail first is computed
_LISTED = 8


def signatures_section(page: Page, subject: Subject) -> None:
    structure = {name: subject.of_structure(ms.signature, name) for name in subject.levels}
    probability = {}
    if subject.has_own_signatures:
        with page.attempt("the probability signatures"):
            probability = {name: subject.of_law(ms.signature, name) for name in subject.levels}
    study = subject.binary if probability else replace(subject.binary, law=None)
    file = page.file("signatures", signature_answer(study, Sampling(), subject.solved).tables[0])
    names = list(subject.levels)[:DRAWN]
    if probability:
        page.text("The structure signature is for i.i.d. components, and the probability signature for the law.")
    elif subject.has_ties:
        page.text("Under this law several components can fail at once, so only the structure signatures are defined.")
    with page.shown_if(not probability), page.side_by_side():
        drawn = {name: structure[name] for name in names}
        draw = partial(ms.plot.signature, drawn if len(names) > 1 else structure[names[0]])
        page.figure("signatures", "Structure signatures", draw)
        _signature_tables(page, drawn, "", file)
    with page.side_by_side():
        for j, name in enumerate(names if probability else [], 1):
            both = {"structure": structure[name], "probability": probability[name]}
            with page.column() if len(names) > 1 else nullcontext():
                page.figure(f"signature-{j}", name, partial(ms.plot.signature, both))
                _signature_tables(page, both, method_note(probability[name]), file)


def _signature_tables(page: Page, columns: dict[str, Any], note: str, file: str) -> None:
    masses = np.column_stack([result.values.astype(object) for result in columns.values()])
    places = np.arange(1, len(masses) + 1)
    with page.column():
        if len(masses) > OPEN_ROWS:
            floats = masses.astype(float)
            rows = [["likeliest", *(floats.argmax(axis=0) + 1).tolist()]]
            rows.append(["mean", *(Figures(number(mean)) for mean in places @ floats)])
            for share in (5, 50, 95):
                reached = (floats.cumsum(axis=0) >= share / 100 - 1e-12).argmax(axis=0) + 1
                rows.append([f"{share}% quantile", *reached.tolist()])
            page.table(Table("The number of the fatal failure", ["", *columns], rows))
        rows = [[int(k), *row] for k, row in zip(places, masses.tolist(), strict=True)]
        if len(masses) > OPEN_ROWS:
            rows = [row for row in rows if any(row[1:])]
            page.table(Table("The entries that are not 0", ["k", *columns], rows, note), file, fold=True)
        else:
            page.table(Table("", ["k", *columns], rows, note), file)


def quality_section(page: Page, subject: Subject) -> None:
    law = subject.study.law
    if subject.has_ties or subject.has_probabilities_alone:
        return
    if not subject.study.dependent:
        page.text(
            "Here all orders of failure are equally likely. So q(A, B) = |B|! (|A| − |B|)! (n − |A|)! / n! for B "
            "within A, and the probability signatures are the structure signatures."
        )
        return
    if law.n > _DRAWN_SETS:
        with page.side_by_side():
            page.text(
                f"With {law.n:,} components there are {number(3**law.n)} pairs of nested sets, and the signatures are "
                "summed without a list of them. For the set A that lacks one component, q(A, A) is the probability "
                "that this one fails first."
            )
            if law.n <= _FIRST_TO_FAIL:
                _first_to_fail(page, law)
        return
    q = ms.joint_relative_quality(law, nested=True)
    file = page.file("relative-quality", table_of(q))
    # q0(A, B) = 1 / (C(n, |A|) C(|A|, |B|)) for i.i.d. components: equation (2) of Marichal et al.
    entries = zip(q["A"].values, q["B"].values, q["size_A"].values, q["size_B"].values, q.values, strict=True)
    rows = [
        [a.replace(",", ", "), b.replace(",", ", "), value, 1 / (comb(law.n, size_a) * comb(size_a, size_b))]
        for a, b, size_a, size_b, value in entries
        if 0 < size_b < size_a < law.n or (law.n <= 2 and size_a == size_b == 1)
    ]
    rows.sort(key=lambda row: -row[2])
    with page.side_by_side():
        page.figure("relative-quality", "q(A, B) under the law", partial(ms.plot.quality, q), columns=1)
        title = "The likeliest pairs of surviving sets"
        page.table(Table(title, ["A", "B", "q(A, B)", "if i.i.d."], rows[: _LISTED // 2 + 1], method_note(q)), file)
        _first_to_fail(page, law)


def _first_to_fail(page: Page, law: ms.Law) -> None:
    """q of all but component i is the probability that i is the fatal one for the series of them all."""
    series = ms.series(law.components)
    check_sweeps(series, law.n, "The first failure")
    first = ms.barlow_proschan(series, lifetimes=law)
    chances = sorted(zip(series.components, first.values.tolist(), strict=True), key=lambda pair: -pair[1])
    file = page.file("first-to-fail", Table("", ["component", "probability"], chances))
    rows = [[str(label), Bar(value, chances[0][1])] for label, value in chances[:_LISTED]]
    note = f"For i.i.d. components each is {Fraction(1, law.n)}. {method_note(first)}"
    page.table(Table("The likeliest to fail first", ["component", "q(all the others)"], rows, note), file)


def survival_section(page: Page, subject: Subject) -> None:
    if not subject.study.types and not subject.linked:
        return
    answer = survival_answer(subject.study, Sampling())
    named = zip(subject.study.systems, answer.display, _results(answer.data), strict=True)
    for j, (name, table, result) in enumerate(named, 1):
        assert isinstance(table, Table)
        show_survival(page, name, result, subject.study.types, page.file(f"survival-signature-{j}", table))


def _results(data: Any) -> list[Any]:
    return [data["survival_signature"]] if len(data["systems"]) == 1 else data["survival_signature"]


def show_survival(page: Page, name: str, result: Any, types: Mapping[str, Any] | None, file: str) -> None:
    """With a column for each level. A long table keeps the rows in which some level is neither 0 nor 1."""
    by_level = result if "level" in result.dims else result.expand_dims(level=[1])
    by_level = by_level.transpose(..., "level").isel(level=slice(DRAWN))
    dims = by_level.dims[:-1]
    places = product(*(by_level[dim].values.tolist() for dim in dims))
    entries = zip(places, by_level.values.reshape(-1, by_level.sizes["level"]).tolist(), strict=True)
    possible = [(place, values) for place, values in entries if not isnan(values[0])]
    telling = [(place, values) for place, values in possible if any(map(is_nontrivial, values))]
    shown = telling if telling and len(possible) > OPEN_ROWS else possible
    headings = [f"level {j}" for j in by_level["level"].values] if "level" in result.dims else [name]
    header = [*(("how many", dim) for dim in dims), *(("probability", heading) for heading in headings)]
    note = "In all other rows it is 0 or 1." if len(shown) < len(possible) else ""
    with page.side_by_side():
        with page.column():
            page.text(
                f"The probability that {named(name)} works, given only how many components of each type work, or are "
                "in at least a given state. It describes the structure, whatever the laws of the types."
            )
            page.items((f"{kind}:", listed(labels, 12)) for kind, labels in (types or {}).items())
        rows = [[*place, *values] for place, values in shown]
        page.table(Table("The survival signature", header, rows, note), file)
