"""The comparison of two communication systems, whose equations, tables and figures our copy has lost.

Each step of its method is checked in its textbook form, on networks of our own. No number here is the paper's.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import factorial
from typing import Any

import networkx as nx
from scipy import stats

import mssig as ms
from mssig.analysis.orders.stochastic_orders import OrderName
from mssig.papers import definitions
from mssig.papers.cases import signature_pairs, unequal
from mssig.papers.claims import Claims, Finding
from mssig.papers.definitions import (
    P,
    at,
    exponential_mean,
    never_negative,
    reliability,
    reliability_polynomial,
    remembered,
)
from mssig.papers.evidence import Family, together

__all__ = ["CLAIMS", "TYPES", "network"]

CLAIMS = Claims()
TYPES = {"cable": (1, 2, 3, 6, 7, 8), "radio": (4, 5)}
# The two ends of each of the links 1..8.
_LINKS = {"ladder": "sa ab bt ac bd sc cd dt", "fan": "sa sb sc ab bc at bt ct"}
_NETWORKS = Family("our own networks, ladder and fan", [(name,) for name in _LINKS])
_LOST = "Our copy of the paper has lost the two networks, and every equation, table and figure."


def _graph(name: str) -> Any:
    return nx.Graph((*ends, {"component": i}) for i, ends in enumerate(_LINKS[name].split(), 1))


@cache
def network(name: str) -> ms.System:
    """The network ``"ladder"`` or ``"fan"``, which works while s is joined to t."""
    return ms.System.from_graph(_graph(name), terminals=["s", "t"]).with_components(8)


def _routes(name: str) -> list[frozenset[int]]:
    graph = _graph(name)
    walks = nx.all_simple_edge_paths(graph, "s", "t")
    return [frozenset(graph.edges[edge]["component"] for edge in walk) for walk in walks]


@CLAIMS.stated(
    "Equations (1) to (5)",
    "The reliability is the expectation of the structure function, and the unreliability its complement, in terms of "
    "q_i = 1 - r_i. We take r_i = i/(i + 1).",
)
def _reliability() -> Finding:
    def sides(name: str) -> tuple[Any, ...]:
        system = network(name)
        r = unequal(system)
        fails = ms.unreliability(system, {c: 1 - r_c for c, r_c in r.items()})
        return reliability(system, r), 1 - fails, ms.reliability(system, r)

    return _NETWORKS.identity(sides, show=True)


CLAIMS.not_checkable(
    "Remark after equation (5)",
    "More components make a system less reliable.",
    "The equation that it rests on is lost. It is true of series systems and false of parallel ones.",
)


@CLAIMS.stated("Equation (6)", "The incidence matrix has a row for each minimal path, with a 1 for each link on it.")
def _incidence() -> Finding:
    def sides(name: str) -> tuple[Any, Any]:
        rows = [[int(link in route) for link in network(name).components] for route in _routes(name)]
        return sorted(rows), sorted(ms.path_incidence(network(name)).values.tolist())

    finding = _NETWORKS.identity(sides)
    counts = " and ".join(str(len(_routes(name))) for name in _LINKS)
    return Finding(finding.holds, f"{finding.value} They have {counts} minimal paths.")


@CLAIMS.stated(
    "Equation (7)",
    "The reliability polynomial is that of the minimal paths in parallel, expanded with x_j^2 = x_j.",
)
def _polynomial() -> Finding:
    def sides(name: str) -> tuple[Any, Any]:
        routes = _routes(name)
        sizes = range(1, len(routes) + 1)
        unions = [(size, frozenset().union(*some)) for size in sizes for some in combinations(routes, size)]
        ours = ms.reliability_polynomial(network(name))
        expanded = [
            sum((-1) ** (size + 1) for size, union in unions if len(union) == k) for k in range(network(name).n + 1)
        ]
        return ms.ReliabilityPolynomial(tuple(expanded)), ours

    return _NETWORKS.identity(sides, show=True)


@remembered
def _smaller(a: ms.System, b: ms.System, order: OrderName) -> bool:
    return bool(ms.is_smaller(a, b, order))


@CLAIMS.stated("Stochastic orders", "The likelihood ratio order implies the hazard rate order, and that the usual one.")
def _chain() -> Finding:
    family = signature_pairs().by("for each of the two steps", [("lr", "hr"), ("hr", "st")])
    return family.implication(lambda a, b, two: _smaller(a, b, two[0]), lambda a, b, two: _smaller(a, b, two[1]))


_ORDERS = "in st, hr and lr", ("st", "hr", "lr")


@CLAIMS.stated(
    "Proposition on distribution-free comparisons",
    "T1 is below T2 for every i.i.d. law exactly when h1 <= h2 (st), h2/h1 does not increase (hr), or h2'/h1' does "
    "not increase (lr).",
)
def _distribution_free() -> Finding:
    def condition(a: ms.System, b: ms.System, order: OrderName) -> bool:
        h1, h2 = (h.derivative() if order == "lr" else h for h in map(reliability_polynomial, (a, b)))
        return never_negative(h2 - h1 if order == "st" else h1.derivative() * h2 - h2.derivative() * h1)

    return signature_pairs().by(*_ORDERS).equivalence(condition, _smaller)


@CLAIMS.stated(
    "Equation (10) and the steps to the signature",
    "Expand x^n h(1/x) about 1. The tail signature at k is (n - k)!/n! times the k-th derivative there, and the "
    "signature is the difference of the tails.",
)
def _owen() -> Finding:
    def sides(name: str) -> tuple[Any, Any]:
        system = network(name)
        tails = []
        derivative: Any = sum(c * P ** (system.n - j) for j, c in enumerate(reliability_polynomial(system).coeffs()))
        for k in range(system.n + 1):
            tails.append(at(derivative, Fraction(1)) * factorial(system.n - k) / factorial(system.n))
            derivative = derivative.derivative()
        return [tails[k] - tails[k + 1] for k in range(system.n)], ms.signature(system)

    return _NETWORKS.identity(sides, show=True)


@CLAIMS.stated("Preservation theorem", "If two signatures are ordered in st, hr or lr, then so are the lifetimes.")
def _preservation() -> Finding:
    def ordered(a: ms.System, b: ms.System, order: OrderName) -> bool:
        masses = [definitions.signature(system) for system in (a, b)]
        first, second = masses if order == "lr" else ([sum(s[i:]) for i in range(a.n)] for s in masses)
        if order == "st":
            return all(x <= y for x, y in zip(first, second, strict=True))
        return all(first[i] * second[j] >= first[j] * second[i] for i, j in combinations(range(a.n), 2))

    return signature_pairs().by(*_ORDERS).implication(ordered, _smaller)


@CLAIMS.stated(
    "Equation (13)",
    "With exponential components of mean 1, E(T) = sum a_k / k for the minimal signature a.",
)
def _expected_lifetime() -> Finding:
    def sides(name: str) -> tuple[Any, Any]:
        minimal = map(int, reliability_polynomial(network(name)).coeffs()[1:])
        return ms.mean_lifetime(network(name), stats.expon()), sum(Fraction(a, k) for k, a in enumerate(minimal, 1))

    return _NETWORKS.identity(sides, show=True)


@CLAIMS.stated("Expected cost rate", "It is sum k s_k / E(T), here with exponential components of mean 1.")
def _cost_rate() -> Finding:
    def sides(name: str) -> tuple[Any, Any]:
        system = network(name)
        failed = sum(definitions.survival_signature(system, [system.components]).values())  # a mean is a sum of tails
        return failed / exponential_mean(reliability_polynomial(system)), ms.cost_rate(system, stats.expon())

    return _NETWORKS.identity(sides, show=True)


@CLAIMS.stated(
    "Survival signature",
    "It is the share of path sets among the states with l_k working components of each type k. The system whose "
    "survival signature is nowhere lower is the more reliable, whatever the laws of the types.",
)
def _survival_signature() -> Finding:
    tables = {
        name: list(definitions.survival_signature(network(name), list(TYPES.values())).values()) for name in _LINKS
    }

    def more_reliable(worse: str, better: str, chances: tuple[Fraction, ...]) -> bool:
        p = {c: chance for members, chance in zip(TYPES.values(), chances, strict=True) for c in members}
        return bool(ms.reliability(network(worse), p) <= ms.reliability(network(better), p))

    grid = product([Fraction(i, 5) for i in range(1, 5)], repeat=2)
    pairs = Family("those two either way round", [("ladder", "fan"), ("fan", "ladder")])
    return together(
        _NETWORKS.identity(lambda x: (tables[x], ms.survival_signature(network(x), types=TYPES).values.ravel())),
        pairs.by("with cables and radios of reliability 1/5, ..., 4/5", grid).implication(
            lambda worse, better, _: all(x <= y for x, y in zip(tables[worse], tables[better], strict=True)),
            more_reliable,
        ),
    )


@CLAIMS.stated("Equation (20)", "A link's sensitivity, or Birnbaum measure, is dh/dr_i. We take every r_i = 1/2.")
def _sensitivity() -> Finding:
    def sides(name: str) -> tuple[Any, Any]:
        system = network(name)
        r = dict.fromkeys(system.components, Fraction(1, 2))
        slopes = [reliability(system, r | {c: 1}) - reliability(system, r | {c: 0}) for c in r]
        return slopes, ms.birnbaum(system, r)

    return _NETWORKS.identity(sides, show=True)


for _item, _printed in {
    "Example: minimal paths and equations (23) to (26)": "System (a) has nine minimal paths. The minimal paths of "
    "systems (a) and (b) give their reliability polynomials.",
    "Example: Table 1": "The two systems' reliabilities at several component reliabilities.",
    "Example: Table 2": "System (a) has the larger tail signature, and so the longer life.",
    "Example: expected lifetimes and cost rates": "System (a) has the lower expected cost rate.",
    "Example: Table 3": "With six components of one type and two of another, (a) has the larger survival signature.",
    "Example: Table 4": "As the components grow more reliable, system (a) is the less sensitive to them.",
}.items():
    CLAIMS.not_checkable(_item, _printed, _LOST)
