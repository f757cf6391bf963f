"""Marichal et al., section 4: multistate systems."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import combinations, permutations, product
from typing import Any

import mssig as ms
from mssig.papers import marichal_cases as cases
from mssig.papers.claims import Claims, Finding
from mssig.papers.definitions import State, fatal_failure, path_sets, states
from mssig.papers.evidence import Family
from mssig.papers.marichal_cases import GRID, TIMES, Orders, Rows

__all__ = ["CLAIMS"]

CLAIMS = Claims()
_STATES = states((1, 2, 3))


@dataclass(frozen=True, repr=False)
class _Structure:
    """A structure function as its table of values, which owes nothing to the library's decomposition."""

    values: tuple[int, ...]

    def __repr__(self) -> str:
        return f"phi with the values {self.values} on the working sets in order of size"

    def __call__(self, working: State) -> int:
        return self.values[_STATES.index(working)]

    def at_least(self, k: int) -> Any:
        return lambda working: self(working) >= k

    @property
    def thresholds(self) -> list[Any]:
        return [self.at_least(1), self.at_least(2)]

    @cached_property
    def system(self) -> ms.MultistateSystem:
        return ms.MultistateSystem.from_function(self, 3)


@cache
def _structures() -> Family:
    tables = (_Structure((0, *inner, 2)) for inner in product(range(3), repeat=6))
    nested = [(a, b) for a, b in combinations(_STATES, 2) if a < b]
    monotone = [(phi,) for phi in tables if all(phi(a) <= phi(b) for a, b in nested)]
    return Family("all semicoherent three-state systems on 3 components", monotone)


def _under_laws() -> Family:
    description = f"{_structures().description}, under unequal exponentials, load sharing and a skewed order in turn"
    return Family(description, [(phi, cases.dependent_laws(3)[i % 3]) for i, (phi,) in enumerate(_structures().cases)])


@CLAIMS.stated(
    "Equations (7) and (8)",
    "T^{>=k} > t means phi(X(t)) >= k. The reliability at the states >= k is Pr(T^{>=k} > t), and the overall one is "
    "Pr(T^{>=1} > t1, ..., T^{>=m} > tm).",
)
def _reliabilities() -> Finding:
    def sides(phi: _Structure, law: Rows) -> tuple[Any, Any]:
        single = [[law.joint_reliability([works], [t]) for t in TIMES] for works in phi.thresholds]
        joint = [[law.joint_reliability(phi.thresholds, [t1, t2]) for t2 in TIMES] for t1 in TIMES]
        ours = ms.joint_reliability(phi.system, times=(TIMES, TIMES), lifetimes=law.law())
        return (single, joint), (ms.survival_function(phi.system, TIMES, law.law()).transpose("level", "t"), ours)

    skewed = Rows(((1, 2, 3), (1, 3, 2), (3, 1, 2), (2, 4, 1), (4, 3, 5)))
    return _structures().by(f"under a table of five rows of lifetimes, {GRID}", [skewed]).identity(sides)


@CLAIMS.stated(
    "Proposition 3, equation (11)",
    "A semicoherent phi with the states 0..m is in exactly one way a sum of binary semicoherent structures "
    "phi_1 >= ... >= phi_m.",
)
def _proposition_3() -> Finding:
    sums: dict[tuple[int, ...], list[tuple[ms.System, ms.System]]] = {}
    for a, b in product(cases.semicoherent(), repeat=2):
        if path_sets(a) >= path_sets(b):
            sums.setdefault(tuple(a(x) + b(x) for x in _STATES), []).append((a, b))
    return _structures().identity(lambda phi: (sums.get(phi.values, []), [phi.system.decompose()]))


@CLAIMS.stated(
    "Definition 2 and the decomposition principle",
    "The binary system S_k with the structure phi_k works until the multistate system drops below the state k.",
)
def _principle() -> Finding:
    def sides(phi: _Structure, k: int) -> tuple[Any, Any]:
        return [phi(x) >= k for x in _STATES], [bool(phi.system.decompose()[k - 1](x)) for x in _STATES]

    return _structures().by("with k = 1, 2", (1, 2)).identity(sides)


@CLAIMS.misprinted(
    "Theorem 2, the lifetimes",
    "T^{>k} is the lifetime of S_k, and the two have the same reliability function. We compare them in each order of "
    "failure, with the failures at the times 1, 2, 3.",
    "T^{>=k} stands in place of T^{>k}, in both equalities.",
)
def _theorem_2_lifetimes(printed: bool) -> Finding:
    def sides(phi: _Structure, k: int) -> list[Any]:
        routes = phi.at_least(k + 1 if printed else k), phi.system.decompose()[k - 1]
        return [[fatal_failure(works, order) for order in permutations((1, 2, 3))] for works in routes]

    return _structures().by("with k = 1, 2", (1, 2)).identity(sides)


@CLAIMS.stated(
    "Theorem 2, the signatures, with equations (9) and (10)",
    "The system's signature Pr(T^{>=1} = T_{k:n}, T^{>=2} = T_{l:n}) is the joint signature of S_1 and S_2, and "
    "likewise its tail. Its overall reliability is their joint one, which equation (8) above checks.",
)
def _theorem_2_signatures() -> Finding:
    def sides(phi: _Structure, law: Orders) -> tuple[Any, Any]:
        routes = ms.joint_signature, ms.joint_tail_signature
        ours = [route(*phi.system.decompose(), lifetimes=law.law, exact=True).values.ravel() for route in routes]
        return (cases.joint_signature(phi.thresholds, law), cases.joint_tail(phi.thresholds, law)), ours

    return _under_laws().identity(sides)


@CLAIMS.stated("Theorem 3", "The system's tail is sum_{|A|=n-k} sum_{|B|=n-l} q(A, B) phi_1(A) phi_2(B).")
def _theorem_3() -> Finding:
    def sides(phi: _Structure, law: Orders) -> tuple[Any, ...]:
        formula = cases.tail_by_quality(phi.system.decompose(), partial(cases.quality, law))
        ours = ms.joint_tail_signature(phi.system, lifetimes=law.law, exact=True).values.ravel()
        return formula, cases.joint_tail(phi.thresholds, law), ours

    return _under_laws().identity(sides)


@CLAIMS.stated(
    "Proposition 4, equation (12)",
    "If (5) holds at all times, the overall reliability is sum_{k,l} s_{k,l} Pr(T_{k:n} > t1, T_{l:n} > t2), with the "
    "joint structure signature s of S_1 and S_2.",
)
def _proposition_4() -> Finding:
    grid = list(product(TIMES, repeat=2))
    failures = list(product((1, 2, 3), repeat=2))
    law = Rows((*permutations((1, 2, 3)), *permutations((2, 3, 5))))
    statistics = [[law.order_statistics(ks, times) for ks in failures] for times in grid]

    def sides(phi: _Structure, law: Rows) -> tuple[Any, Any]:
        s = ms.joint_signature(phi.system).values.ravel()
        mixture: list[Fraction] = [s @ row for row in statistics]
        return [law.joint_reliability(phi.thresholds, times) for times in grid], mixture

    description = f"with the lifetimes a random permutation of 1, 2, 3 or of 2, 3, 5, {GRID}"
    return _structures().by(description, [law]).identity(sides)
