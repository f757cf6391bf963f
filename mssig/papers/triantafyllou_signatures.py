"""Triantafyllou's first slides: definitions, the bridge, generating functions and mixture representations."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import permutations, product
from math import comb, log, prod
from typing import Any

from flint import fmpq_mat
from scipy import stats

import mssig as ms
from mssig.papers import definitions
from mssig.papers.cases import coherent, distinct_signatures, unequal
from mssig.papers.claims import Claims, Finding
from mssig.papers.definitions import P, at, exponential_mean, order_statistic, rational
from mssig.papers.evidence import Family, shown

__all__ = ["CLAIMS"]

CLAIMS = Claims()
_HALF = Fraction(1, 2)
_AT_HALF = "with unit exponential components at t = log 2"
_T = P  # the generating functions are compared coefficient by coefficient of x^n, as polynomials in t


def _timed(largest: int) -> Family:
    family = distinct_signatures(largest)
    return Family(f"{family.description}, {_AT_HALF}", family.cases)


@CLAIMS.stated("Structure function", "phi(x) = 1 - prod_j (1 - prod_{i in P_j} x_i), over the minimal paths P_j.")
def _structure() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        paths = list(system.minimal_paths())
        states = definitions.states(system.components)
        return [1 - prod(1 - (path <= x) for path in paths) for x in states], list(map(system, states))

    return coherent(5).identity(sides)


@CLAIMS.stated("Reliability polynomial", "R = E phi(X). We take p_i = i/(i + 1).")
def _reliability() -> Finding:
    return coherent(4).identity(lambda s: (definitions.reliability(s, unequal(s)), ms.reliability(s, unequal(s))))


@CLAIMS.misprinted(
    "Failure rate",
    "For R(t) = P(T > t), the rate -R'(t)/R(t) is the limit of P(X_i <= t + d | X_i > t)/d as d falls to 0.",
    "The limit is that of P(T <= t + d | T > t)/d, with the system's lifetime T for the component's X_i.",
)
def _failure_rate(printed: bool) -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        survival = P if printed else definitions.reliability_polynomial(system)
        limit = at(P * survival.derivative(), _HALF) / at(survival, _HALF)
        return ms.hazard_rate(system, log(2), stats.expon()), limit

    return _timed(4).identity(sides)


@CLAIMS.stated("Signature by orders", "s_i = Delta_i / n!, where Delta_i orders of failure end the system at the i-th.")
def _by_orders() -> Finding:
    return coherent(5).identity(lambda system: (definitions.signature(system), ms.signature(system)))


@CLAIMS.stated("Signature by path sets", "s_i = a_{n-i+1} - a_{n-i}, where a_i = r_i / C(n, i) for r_i path sets.")
def _by_path_sets() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        n = system.n
        a = [Fraction(r, comb(n, i)) for i, r in enumerate(ms.path_counts(system).values)]
        return [a[n - i + 1] - a[n - i] for i in range(1, n + 1)], definitions.signature(system)

    return coherent(5).identity(sides)


@CLAIMS.stated(
    "Example: the bridge's reliability",
    "With the minimal paths 12, 45, 135 and 234, R = p1 p2 + p4 p5 + p1 p3 p5 + p2 p3 p4 - p1 p2 p3 p4 - p1 p2 p3 p5 "
    "- p1 p2 p4 p5 - p1 p3 p4 p5 - p2 p3 p4 p5 + 2p1 p2 p3 p4 p5, or 2p^2 + 2p^3 - 5p^4 + 2p^5 for a common p.",
)
def _bridge_reliability() -> Finding:
    products = {"12": 1, "45": 1, "135": 1, "234": 1, "12345": 2}
    products |= dict.fromkeys(["1234", "1235", "1245", "1345", "2345"], -1)
    full = ms.multivariate_polynomial(ms.bridge())
    common = ms.reliability_polynomial(ms.bridge())
    same = full.terms == {tuple(map(int, term)): c for term, c in products.items()}
    return Finding(same and common.coefficients == (0, 0, 2, 2, -5, 2), f"R = {full}, or {common}.")


def _bridge_orders() -> dict[tuple[int, ...], int]:
    return {order: definitions.fatal_failure(ms.bridge(), order) for order in permutations(range(1, 6))}


@CLAIMS.stated(
    "Example: the bridge's signature",
    "The second, third and fourth failures are fatal in 24, 72 and 24 orders, so s = (0, 1/5, 3/5, 1/5, 0).",
)
def _bridge_signature() -> Finding:
    counts = Counter(_bridge_orders().values())
    ours = ms.signature(ms.bridge())
    same = counts == {2: 24, 3: 72, 4: 24} and list(ours.values) == [Fraction(i, 5) for i in (0, 1, 3, 1, 0)]
    return Finding(same, f"{counts[2]}, {counts[3]} and {counts[4]} orders, and s = {shown(ours)}.")


@CLAIMS.misprinted(
    "Example: the bridge's third failure",
    "It is fatal when the first three failures are {1,3,5} or {2,3,4}, or the third completes {1,2} or {4,5}.",
    "The pairs are the minimal cuts {1,4} and {2,5}, and not the minimal paths. The count of 72 orders stands.",
)
def _third_failure(printed: bool) -> Finding:
    pairs = [{1, 2}, {4, 5}] if printed else [{1, 4}, {2, 5}]
    fatal = _bridge_orders()

    def listed(order: tuple[int, ...]) -> bool:
        first = set(order[:3])
        return first in ({1, 3, 5}, {2, 3, 4}) or any(order[2] in pair and pair <= first for pair in pairs)

    family = Family("the orders of failure", [(order,) for order in fatal])
    return family.equivalence(listed, lambda order: fatal[order] == 3)


def _weighted_signature(signature: Any) -> Any:
    n = len(signature)
    return sum(i * comb(n, i) * rational(s) * _T**i for i, s in enumerate(signature, 1))


def _differentiated(h: Any, n: int) -> Any:
    """The coefficient of x^n in ``tx H_x - t(t + 1) H_t``, from that in H."""
    return _T * n * h - _T * (_T + 1) * h.derivative()


def _substituted(system: ms.System, above: Any) -> Any:
    """The coefficient of x^n in ``R(x(1 + t); above / (1 + t))``."""
    coefficients = ms.reliability_polynomial(system).coefficients
    return sum(c * above**j * (1 + _T) ** (system.n - j) for j, c in enumerate(coefficients))


def _in_t(polynomial: Any) -> str:
    return polynomial.str(var="t")


@CLAIMS.misprinted(
    "Proposition 1",
    "sum i C(n, i) s_i(n) t^i x^n = tx dH/dx - t(t + 1) dH/dt, where H(x, t) is the sum of r_{n-i}(n) t^i x^n over "
    "n >= 1 and i = 1..n. We compare the coefficients of x^n.",
    "The inner sum of H runs over i = 0..n. Without i = 0 the right side lacks sum n t x^n.",
)
def _proposition_1(printed: bool) -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        n = system.n
        r = definitions.path_counts(system)
        h = sum(r[n - i] * _T**i for i in range(1 if printed else 0, n + 1))
        return _in_t(_weighted_signature(ms.signature(system).values)), _in_t(_differentiated(h, n))

    return coherent(5).identity(sides)


@CLAIMS.stated(
    "Proposition 2",
    "sum r_i(n) t^i x^n = R(x(1 + t); t/(1 + t)), where R(z; p) = sum R_n(p) z^n. We compare the coefficients of x^n.",
)
def _proposition_2() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        counts = definitions.path_counts(system)
        return sum(counts[i] * _T**i for i in range(1, system.n + 1)), _substituted(system, _T)

    return coherent(5).identity(sides)


_CHAINS: dict[str, Callable[[int], ms.System]] = {
    "consecutive-2": lambda n: ms.consecutive(2, n),
    "consecutive-3": lambda n: ms.consecutive(3, n),
    "(n, 3, 2)": lambda n: ms.n_f_k(n, 3, 2),
    "2-consecutive-2": lambda n: ms.m_consecutive(2, 2, n),
    "2-within-consecutive-3": lambda n: ms.within_consecutive(2, 3, n),
}
_FAMILIES = Family(f"the :F families {', '.join(_CHAINS)}", [(name,) for name in _CHAINS])


@CLAIMS.stated(
    "Final result",
    "sum i C(n, i) s_i(n) t^i x^n = tx dG/dx - t(t + 1) dG/dt, where G = R(x(1 + t); 1/(1 + t)).",
)
def _final_result() -> Finding:
    def sides(name: str, n: int) -> tuple[Any, ...]:
        system = _CHAINS[name](n)
        routes = definitions.signature(system), ms.generating_function(system).signature(n).values
        return *map(_weighted_signature, routes), _differentiated(_substituted(system, P**0), n)

    return _FAMILIES.by("with n = 4..7", range(4, 8)).identity(sides)


@CLAIMS.stated(
    "Markov chain imbedding",
    "R(z; p) = pi_0' (I - z Lambda)^-1 u = 1/(1 - z) - e_{1,N} / det(I - z Lambda). The slides do not define e_{1,N}; "
    "we take the entry (1, N) of the adjugate, where N is the failed state.",
)
def _imbedding() -> Finding:
    def sides(name: str, point: tuple[Fraction, Fraction]) -> tuple[Any, ...]:
        z, p = point
        family = ms.generating_function(_CHAINS[name](4))
        chain = family.transition_matrix(p).values
        rows = [[rational((i == j) - z * entry) for j, entry in enumerate(row)] for i, row in enumerate(chain)]
        last = len(rows) - 1
        inverse = fmpq_mat(rows).inv()
        cofactor = (-1) ** last * fmpq_mat([row[1:] for row in rows[:last]]).det()
        closed = rational(1 / (1 - z)) - cofactor / fmpq_mat(rows).det()
        return sum(inverse[0, j] for j in range(last)), closed, rational(family.reliability(z, p))

    return _FAMILIES.by("at z and p in {1/3, 3/4}", product([Fraction(1, 3), Fraction(3, 4)], repeat=2)).identity(sides)


@CLAIMS.stated(
    "Reliability as a mixture",
    "P(T > t) = sum s_i P(X_{i:n} > t) = sum s_i sum_{j<i} C(n, j) F(t)^j (1 - F(t))^(n-j). We compare "
    "polynomials in F(t).",
)
def _mixture() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        masses = enumerate(ms.signature(system).values, 1)
        mixture = sum(rational(s) * order_statistic(i, system.n) for i, s in masses)
        return definitions.reliability_polynomial(system), mixture

    return coherent(5).identity(sides)


@CLAIMS.misprinted(
    "Mean residual life",
    "E(T - t | T > t) = sum s_i P(X_{i:n} > t) m_i(t) / sum s_i P(X_{i:n} > t), where m_i is the mean residual life "
    "of a series system of i components.",
    "m_i is the mean residual life of the order statistic X_{i:n}.",
)
def _mean_residual_life(printed: bool) -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        n = system.n
        weights = {i: s * order_statistic(i, n, _HALF) for i, s in enumerate(definitions.signature(system), 1)}
        lives = {i: exponential_mean(P**i if printed else order_statistic(i, n), _HALF) for i in weights}
        formula = sum(weights[i] * lives[i] for i in weights) / sum(weights.values())
        return ms.mean_residual_life(system, log(2), stats.expon()), formula

    return _timed(4).identity(sides)
