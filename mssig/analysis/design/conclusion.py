"""The verdicts of a comparison by key, and the sentences that sum them up."""

from typing import TypeAlias

from mssig.analysis.orders.iid import Crossing
from mssig.analysis.orders.stochastic_orders import ORDERS, USUAL
from mssig.signatures.notation import show_beside
from mssig.verdict import Verdict

__all__ = ["DOMINANCE", "UPPER_ORTHANT", "Verdicts", "conclusion"]

#: By key, the verdicts on the first design and on the second. For an order: that this design is the smaller.
Verdicts: TypeAlias = dict[str, tuple[Verdict, Verdict]]

# The keys that name no record of `ORDERS`.
DOMINANCE = "survival signature"
UPPER_ORTHANT = "upper orthant"

# Verdicts that get a sentence of their own: how it opens, and what it says of the larger design.
_FURTHER = {
    f"{USUAL.name} law": ("Under the given law", "is more reliable at all times"),
    DOMINANCE: ("By the survival signatures", "is more reliable whatever the laws of the types"),
}


def conclusion(names: tuple[str, str], orders: Verdicts, crossings: tuple[Crossing, ...]) -> tuple[str | None, str]:
    """The better design under all i.i.d. laws, or None, and the sentences that say so."""
    better, text = _for_iid_laws(names, orders, crossings)
    for key, (opening, claim) in _FURTHER.items():
        if key in orders:
            grounds = "" if all(verdict.exact for verdict in orders[key]) else ", by a numerical test"
            text += f" {opening}, {_who(_larger(names, orders[key]), claim)}{grounds}."
    return better, text


def _for_iid_laws(names: tuple[str, str], orders: Verdicts, crossings: tuple[Crossing, ...]) -> tuple[str | None, str]:
    larger = _larger(names, orders[USUAL.name])
    if len(larger) == 2:
        return None, "The two are equally reliable under every i.i.d. law."
    if larger:
        (better,) = larger
        senses = [order for order in ORDERS if order in orders and better in _larger(names, orders[order])]
        return better, f"{better!r} is better under every i.i.d. law: its lifetime is larger in {_listed(senses)}."
    name_of = {"first": names[0], "second": names[1]}
    points = [
        f"at p = {show_beside(point.lower, 0)}, above which {name_of[point.better_above]!r} is better"
        for point in crossings
    ]
    return None, f"Neither is better under every i.i.d. law: the reliability curves cross {'; and '.join(points)}."


def _larger(names: tuple[str, str], smaller: tuple[Verdict, Verdict]) -> list[str]:
    """The designs that are at least as large as the other: none, one or both."""
    return [name for name, other_is_smaller in zip(names, reversed(smaller), strict=True) if other_is_smaller]


def _who(larger: list[str], claim: str) -> str:
    if len(larger) == 2:
        return "they are equal"
    return f"{larger[0]!r} {claim}" if larger else "neither dominates"


def _listed(words: list[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
