"""Khanjari Sadegh, section 2: structure functions with unreliable links."""

from collections.abc import Callable
from fractions import Fraction
from math import prod
from typing import Any

import mssig as ms
from mssig.papers.cases import coherent, unequal
from mssig.papers.claims import Claims, Finding
from mssig.papers.definitions import State, chance_of, path_sets, reliability, remembered, states
from mssig.papers.evidence import Family

__all__ = ["CLAIMS", "linked", "links", "phi_a", "with_links"]

CLAIMS = Claims()


def links(system: ms.System) -> dict[Any, Fraction]:
    """The link probabilities a_i = (i + 2) / (2i + 2)."""
    return {component: Fraction(i + 2, 2 * i + 2) for i, component in enumerate(system.components, 1)}


def linked(system: ms.System) -> ms.ProbabilisticSystem:
    """The library's system with those links."""
    return ms.ProbabilisticSystem(system, links(system))


@remembered
def phi_a(system: ms.System) -> dict[State, Fraction]:
    """For each state, the probability that the working components whose links work too hold a path."""
    sets = states(system.components)
    chances = {up: chance_of(up, links(system)) for up in sets}
    return {x: sum((chances[up] for up in sets if x & up in path_sets(system)), Fraction(0)) for x in sets}


def with_links() -> Family:
    """Systems to be taken with those links."""
    return Family(f"{coherent(4).description}, with a_i = (i + 2)/(2i + 2) and p_i = i/(i + 1)", coherent(4).cases)


@CLAIMS.stated("Equation (1)", "phi(x) = max_P min_{j in P} x_j = min_C max_{j in C} x_j, over minimal paths and cuts.")
def _equation_1() -> Finding:
    def sides(system: ms.System) -> tuple[Any, ...]:
        sets = states(system.components)
        paths, cuts = list(system.minimal_paths()), list(system.minimal_cuts())
        by_paths = [max(min(j in x for j in path) for path in paths) for x in sets]
        by_cuts = [min(max(j in x for j in cut) for cut in cuts) for x in sets]
        return by_paths, by_cuts, list(map(system, sets))

    return coherent(4).identity(sides)


@CLAIMS.stated(
    "The model, with assumption A3",
    "If each component counts only while its link works, independently with probability a_i, then the probability "
    "that the system works in the state x is phi_a(x) = h(a_1 x_1, ..., a_n x_n).",
)
def _model() -> Finding:
    def sides(system: ms.System) -> tuple[Any, ...]:
        sets = states(system.components)
        formula = [reliability(system, {c: a if c in x else 0 for c, a in links(system).items()}) for x in sets]
        return list(phi_a(system).values()), formula, list(map(linked(system), sets))

    return with_links().identity(sides)


@CLAIMS.stated(
    "Assumptions A1 and A2",
    "phi_a(x) increases in each x_i and each a_i. For each i, some x has phi_a(1_i, x) > 0 = phi_a(0_i, x).",
)
def _assumptions() -> Finding:
    def holds(system: ms.System) -> bool:
        phi = {x: linked(system)(x) for x in states(system.components)}
        better = {c: ms.ProbabilisticSystem(system, links(system) | {c: Fraction(1)}) for c in system.components}
        rises = all(phi[x] <= min(phi[x | {c}], better[c](x)) for x in phi for c in better)
        return rises and all(any(phi[x | {c}] > 0 == phi[x - {c}] for x in phi) for c in better)

    return with_links().always(holds)


@CLAIMS.stated("Minimal paths and cuts", "Equation (1) need not hold for phi_a, even with a_j x_j for x_j.")
def _no_max_min() -> Finding:
    def differs(system: ms.System) -> bool:
        a = links(system)
        return linked(system)(system.components) != max(min(a[j] for j in path) for path in system.minimal_paths())

    return with_links().sometimes(differs)


@CLAIMS.stated(
    "Lemma 1",
    "h_a(p) = sum phi_a(x) P(X = x) over the path vectors, and 1 - h_a(p) = sum (1 - phi_a(x)) P(X = x) over the path "
    "vectors + sum P(X = x) over the cut vectors.",
)
def _lemma_1() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        p = unequal(system)
        works = sum(phi * chance_of(x, p) for x, phi in phi_a(system).items() if phi)
        fails = ms.unreliability(linked(system), {c: 1 - p_c for c, p_c in p.items()})
        return (works, sum(_two_sums(system))), (ms.reliability(linked(system), p), fails)

    return with_links().identity(sides)


def _two_sums(system: ms.System) -> tuple[Any, Any]:
    terms = [(phi, chance_of(x, unequal(system))) for x, phi in phi_a(system).items()]
    return sum((1 - phi) * chance for phi, chance in terms if phi), sum(chance for phi, chance in terms if not phi)


@CLAIMS.stated(
    "Remark 1", "Of those two sums, the first is the links' share of failure and the second the components'."
)
def _remark_1() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        split = ms.split_unreliability(linked(system), unequal(system))
        return _two_sums(system), (split["links"], split["components"])

    return with_links().identity(sides)


@CLAIMS.stated(
    "Remark 2",
    "Perfect links give phi_a = phi. Always phi_a <= phi, and h_a(p) = h(a_1 p_1, ..., a_n p_n) <= h(p).",
)
def _remark_2() -> Finding:
    def holds(system: ms.System) -> bool:
        perfect = ms.ProbabilisticSystem(system, 1)
        p, a = unequal(system), links(system)
        h_a = ms.reliability(linked(system), p)
        scaled = reliability(system, {c: a[c] * p[c] for c in p})
        below = all(phi <= perfect(x) == system(x) for x, phi in phi_a(system).items())
        return below and h_a == scaled <= reliability(system, p)

    return with_links().always(holds)


def _example(name: str, formula: str, build: Callable[[], ms.System], value: Callable[..., Any]) -> None:
    """Both of the example's formulas are one polynomial in y_i, which is a_i x_i or a_i p_i."""

    @CLAIMS.stated(f"Example 1, {name}", f"phi_a(x) = {formula} with y_i = a_i x_i, and h_a(p) with y_i = a_i p_i.")
    def check() -> Finding:
        system = build()
        a, p = links(system), unequal(system)

        def sides(x: State | str) -> tuple[Any, Any]:
            if isinstance(x, str):
                return value(*(a[c] * p[c] for c in a)), ms.reliability(linked(system), p)
            return value(*(a[c] if c in x else Fraction(0) for c in a)), linked(system)(x)

        description = f"the states of {system.n} components with a_i = (i + 2)/(2i + 2), and p_i = i/(i + 1)"
        finding = Family(description, [(x,) for x in (*states(system.components), "p")]).identity(sides)
        return Finding(finding.holds, f"{finding.value} h_a(p) = {sides('p')[1]}.")


_example("series", "prod y_i", lambda: ms.series(4), lambda *y: prod(y))
_example("parallel", "1 - prod (1 - y_i)", lambda: ms.parallel(4), lambda *y: 1 - prod(1 - y_i for y_i in y))
_example(
    "2-out-of-3",
    "y1 y2 + y1 y3 + y2 y3 - 2 y1 y2 y3",
    lambda: ms.k_out_of_n(2, 3),
    lambda y1, y2, y3: y1 * y2 + y1 * y3 + y2 * y3 - 2 * y1 * y2 * y3,
)
_example(
    "series-parallel",
    "y1 y2 + y1 y3 - y1 y2 y3",
    lambda: ms.System.from_expression("1 & (2 | 3)"),
    lambda y1, y2, y3: y1 * y2 + y1 * y3 - y1 * y2 * y3,
)
