"""The section on ageing and on which system is better: for i.i.d. components of any law, and under the model's."""

from functools import partial
from itertools import pairwise
from typing import Any

import mssig as ms
from mssig.analysis.orders.ageing import ageing_under_law
from mssig.analysis.orders.stochastic_orders import ORDERS, OrderName
from mssig.analysis.orders.under_law import UnderLaw
from mssig.cli.report.lives import check_sweeps
from mssig.cli.report.page import Page
from mssig.cli.report.subject import DRAWN, PERFECT_LINKS, Subject
from mssig.cli.report.wording import counted, listed, named, percent
from mssig.errors import InputError
from mssig.tabular import Table

__all__ = ["verdicts_section"]

_Pair = tuple[str, str]  # the smaller first, if there is one
_Orders = dict[_Pair, dict[OrderName, ms.Verdict]]
_Classes = dict[str, dict[str, ms.Verdict]]  # by level and class

_ORDERS_ASKED: dict[OrderName, str] = {"st": "is never more reliable than", "hr": "never has a lower hazard rate than"}
_GRID_SWEEPS = 30_000  # sweeps that the verdicts on a grid of times take, roughly
_STATED_PAIRS = 3
_NEGLIGIBLE = 1e-9  # a probability that may be no more than the error of a quadrature
_MEANINGS = {
    "IFR": "the hazard rate never falls",
    "DFR": "it never rises",
    "IFRA": "its average never falls",
    "NBU": "new is better than used",
    "DMRL": "the mean residual life never rises",
    "ILR": "the density is log-concave",
    "DRHR": "the reversed hazard rate never rises",
}


def verdicts_section(page: Page, subject: Subject, outcomes: dict[_Pair, Any]) -> None:
    """`outcomes` are those of `joint_section`."""
    classes: _Classes = {}
    under_law: _Orders = {}
    if subject.has_own_times:
        with page.attempt("the ageing under the law"):
            classes = _classes(page, subject)
        with page.attempt("the orders under the law"):
            under_law = _orders_under_law(subject)
    preserved: dict[str, ms.Verdict] = {}
    iid: _Orders = {}
    with page.attempt("the verdicts for i.i.d. components"):
        signatures = {name: subject.of_structure(ms.signature, name) for name in subject.levels}
        preserved = {name: ms.preserves(signature, "IFR") for name, signature in signatures.items()}
        iid = _orders_of_structures(page, subject, signatures)
    findings = [(f"Does {name!r} preserve IFR?", verdict) for name, verdict in preserved.items()] + _asked(iid)
    own = [(f"Is {name!r} {kind}?", x) for name, column in classes.items() for kind, x in column.items()]
    own += _asked(under_law)
    files = []
    if findings:
        rows = [[question, bool(verdict), verdict.reason] for question, verdict in findings]
        files.append(page.file("verdicts", Table("", ["question", "holds", "reason"], rows)))
    if own:
        rows = [[question, bool(verdict), verdict.exact, verdict.reason] for question, verdict in own]
        files.append(page.file("verdicts-under-law", Table("", ["question", "holds", "exact", "reason"], rows)))
    with page.side_by_side():
        _ageing_table(page, classes, preserved, ", ".join(files))
        page.table(_orders_table(iid, under_law))
        if preserved and not subject.pairs:
            _figures(page, signatures)
    if preserved and subject.pairs:
        with page.side_by_side():
            _figures(page, signatures)
    for title, reasons in (("under the law", own), ("for i.i.d. components, whose reliability is p", findings)):
        with page.folded(f"The reasons {title}", printed=True):
            page.items((question, str(verdict)) for question, verdict in reasons)
    _state_comparison(page, subject, under_law or iid, bool(under_law), outcomes)
    _state_ageing(page, subject, classes)
    if not classes:
        _state_preservation(page, preserved)
    if subject.linked:
        page.proviso("Comparison", PERFECT_LINKS)
        page.proviso("Ageing", PERFECT_LINKS)


def _figures(page: Page, signatures: dict[str, Any]) -> None:
    drawn = dict(list(signatures.items())[:DRAWN]) if len(signatures) > 1 else next(iter(signatures.values()))
    page.figure("reliability", "Reliability with i.i.d. components", partial(ms.plot.reliability, drawn))
    page.figure("hazard", "Hazard rate over an i.i.d. component's", partial(ms.plot.hazard, drawn))


def _classes(page: Page, subject: Subject) -> _Classes:
    classes = {}
    for name, level in list(subject.levels.items())[:DRAWN]:
        check_sweeps(level, _GRID_SWEEPS, "A verdict under the law")
        classes[name], notes = ageing_under_law(level, subject.study.law)
        for note in notes:
            with page.attempt("some ageing classes"):
                raise InputError(note)
    return classes


def _orders_under_law(subject: Subject) -> _Orders:
    orders: _Orders = {}
    for a, b in subject.pairs:
        pair = [subject.levels[a], subject.levels[b]]
        for level in pair:
            check_sweeps(level, _GRID_SWEEPS, "A verdict under the law")
        both = UnderLaw(pair, subject.study.law)
        usual = {backwards: both.is_smaller(ORDERS["st"], backwards=backwards) for backwards in (False, True)}
        # Both directions stand if the two are equally reliable, and the first alone if their curves cross.
        for backwards in [backwards for backwards, holds in usual.items() if holds] or [False]:
            hazard = both.is_smaller(ORDERS["hr"], backwards=backwards)
            orders[(b, a) if backwards else (a, b)] = {"st": usual[backwards], "hr": hazard}
    return orders


def _orders_of_structures(page: Page, subject: Subject, signatures: dict[str, Any]) -> _Orders:
    orders: _Orders = {}
    for a, b in subject.pairs:
        if subject.have_one_signature(a, b):
            page.text(f"{a!r} and {b!r} have the same signature, so each is smaller than the other in every order.")
        elif ms.is_smaller(signatures[b], signatures[a]):
            a, b = b, a
        orders[a, b] = {order: ms.is_smaller(signatures[a], signatures[b], order) for order in _ORDERS_ASKED}
    return orders


def _asked(orders: _Orders) -> list[tuple[str, ms.Verdict]]:
    return [
        (f"Is {a!r} smaller than {b!r} in the {ORDERS[order].title}?", verdict)
        for (a, b), verdicts in orders.items()
        for order, verdict in verdicts.items()
    ]


def _ageing_table(page: Page, classes: _Classes, preserved: dict[str, ms.Verdict], file: str) -> None:
    """The verdicts, with a column for each level."""
    names = list(classes or preserved)[:DRAWN]
    kinds = dict.fromkeys(kind for column in classes.values() for kind in column)
    rows = [
        [f"{kind}: {_MEANINGS[kind]}" if kind in _MEANINGS else kind, *(classes[name].get(kind) for name in names)]
        for kind in kinds
    ]
    if preserved:
        rows.append(["With i.i.d. IFR components, it is always IFR", *(preserved[name] for name in names)])
    page.table(Table("Does it age?", ["Under the law" if kinds else "", *names], rows), file)


def _orders_table(iid: _Orders, under_law: _Orders) -> Table:
    columns = {name: orders for name, orders in (("under the law", under_law), ("i.i.d., any law", iid)) if orders}
    pairs = dict.fromkeys([*under_law, *iid])
    rows = [
        [f"{named(a)} {meaning} {named(b)}", *(orders.get((a, b), {}).get(order) for orders in columns.values())]
        for a, b in pairs
        for order, meaning in _ORDERS_ASKED.items()
    ]
    return Table("Which is worse?", ["", *columns], rows, "The usual stochastic order, and the hazard rate order.")


def _state_ageing(page: Page, subject: Subject, classes: _Classes) -> None:
    """The strongest thing that can be said of each level, with levels that are alike in one sentence."""
    groups: dict[str, list[str]] = {}
    for name, verdicts in classes.items():
        if "IFR" not in verdicts:
            continue
        rising, falling, average = (verdicts.get(kind) for kind in ("IFR", "DFR", "IFRA"))
        if rising and falling:
            text, grounds = "shows no ageing, as the hazard rate has no trend", [rising, falling]
        elif rising:
            text, grounds = "wears out, as the hazard rate never falls (IFR)", [rising]
        elif falling:
            text, grounds = "improves with age, as the hazard rate never rises (DFR)", [falling]
        elif average:
            text, grounds = "wears out on average (IFRA), though the hazard rate falls at times", [average]
        else:
            text, grounds = "shows no steady wear, as the hazard rate falls at times", [verdicts["IFR"]]
        if not all(verdict.exact for verdict in grounds):
            text += ", by a numerical check"
        groups.setdefault(text, []).append(name)
    for text, names in groups.items():
        if len(subject.levels) == 1:
            who = "The system"
        elif len(names) == len(subject.levels):
            who = "Each level" if len(subject.study.systems) == 1 else "Each system"
        else:
            who = f"{'Each of ' if names[1:] else ''}{listed(map(named, names))}"
        page.finding("Ageing", f"{who[0].upper()}{who[1:]} {text}.")


def _state_preservation(page: Page, preserved: dict[str, ms.Verdict]) -> None:
    kept = [named(name) for name, verdict in preserved.items() if verdict]
    lost = [named(name) for name, verdict in preserved.items() if not verdict]
    if len(preserved) == 1:
        kept, lost = (["the system"], []) if kept else ([], ["the system"])
    clauses = [f"so {'does' if len(kept) == 1 else 'do'} {listed(kept)}"] if kept else []
    if lost:
        clauses.append(
            f"{listed(lost)} need not: {'its' if len(lost) == 1 else 'their'} hazard rate can fall with time"
        )
    if clauses:
        page.finding("Ageing", f"If i.i.d. components wear out (IFR), {', but '.join(clauses)}.")


def _state_comparison(
    page: Page, subject: Subject, orders: _Orders, is_under_law: bool, outcomes: dict[_Pair, Any]
) -> None:
    """Of neighbouring systems. Levels of one system are ordered by their nature, so the news is how often they part."""
    neighbours = list(pairwise(subject.levels))
    if len(subject.study.systems) == 1 and neighbours:
        page.finding("Comparison", "Each level lasts at least as long as the one above it.")
        if together := [
            f"{a} and {b} in {percent(outcomes[a, b][1])} of cases" for a, b in neighbours if (a, b) in outcomes
        ]:
            page.finding("Comparison", f"The same failure ends {', and '.join(together[:2])}.")
        return
    setting = "" if is_under_law else "With i.i.d. components of any law, "
    for pair in neighbours[:_STATED_PAIRS]:
        found = pair if pair in orders else pair[::-1]
        if found not in orders:
            continue
        worse, better = map(named, found)
        verdict = orders[found]["st"]
        check = "" if verdict.exact else ", by a numerical check"
        lower, upper = (subject.levels[name] for name in found)
        if lower <= upper and upper <= lower:
            sentence = f"{worse} and {better} are the same system"
        elif found[::-1] in orders:
            sentence = f"{worse} and {better} are equally reliable at all times{check}"
        elif lower <= upper:
            sentence = f"{better} works whenever {worse} does, so it is at least as reliable under any law"
        elif not is_under_law and subject.have_one_signature(*pair):
            sentence = f"{setting}{worse} and {better} are equally reliable"
        elif verdict:
            sentence = f"{setting}{better} is at least as reliable as {worse} at all times{check}"
        else:
            sentence = f"{setting}neither {worse} nor {better} is the more reliable at all times: they cross{check}"
        page.finding("Comparison", f"{sentence[0].upper()}{sentence[1:]}.")
        if pair in outcomes:
            first = zip(pair, outcomes[pair][::2], strict=True)
            if clauses := [f"{named(name)} in {percent(share)}" for name, share in first if share > _NEGLIGIBLE]:
                opening = "Under the given law, the" if subject.study.dependent and not is_under_law else "The"
                page.finding("Comparison", f"{opening} first to fail is {' and '.join(clauses)} of cases.")
    if orders and (further := len(subject.pairs) - len(neighbours[:_STATED_PAIRS])):
        page.finding("Comparison", f"The verdicts below compare {counted(further, 'more pair')}.")
