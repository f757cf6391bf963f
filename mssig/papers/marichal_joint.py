"""Marichal et al., sections 1 to 3: joint signatures, and the decomposition of the joint reliability."""

from fractions import Fraction
from functools import cache, partial
from itertools import combinations, pairwise, permutations, product
from math import factorial
from typing import Any

import mssig as ms
from mssig.papers import marichal_cases as cases
from mssig.papers.cases import coherent
from mssig.papers.claims import Claims, Finding
from mssig.papers.definitions import State, path_sets, remembered, states
from mssig.papers.evidence import Family, together
from mssig.papers.marichal_cases import GRID, TIMES, Orders, Rows, dependent_laws, pairs, quality, semicoherent

__all__ = ["CLAIMS"]

CLAIMS = Claims()
_LAWS = "unequal exponentials, load sharing and a skewed law of the order"


def _laws() -> Family:
    return Family(f"{_LAWS}, on 2 to 4 components", [(law,) for n in (2, 3, 4) for law in dependent_laws(n)])


@remembered
def _tail(a: ms.System, b: ms.System, law: Orders) -> Any:
    return ms.joint_tail_signature(a, b, lifetimes=law.law, exact=True).values


@remembered
def _structure_signature(*systems: ms.System) -> dict[tuple[int, ...], Fraction]:
    table = ms.joint_signature(*systems).values if len(systems) > 1 else ms.signature(*systems).values
    return dict(zip(product(range(1, systems[0].n + 1), repeat=len(systems)), table.flat, strict=True))


@CLAIMS.stated("Relative quality", "q(A) = Pr(max_{i not in A} T_i < min_{j in A} T_j), and 1 if A is empty or full.")
def _relative_quality() -> Finding:
    return _laws().identity(
        lambda law: ([quality(law, a) for a in states(law.law.components)], ms.relative_quality(law.law, exact=True))
    )


@CLAIMS.stated("Equation (1)", "p_k = sum_{|A|=n-k+1} q(A) phi(A) - sum_{|A|=n-k} q(A) phi(A).")
def _equation_1() -> Finding:
    def sides(system: ms.System, law: Orders) -> tuple[Any, ...]:
        sums = [sum(quality(law, a) for a in path_sets(system) if len(a) == system.n - k) for k in range(system.n + 1)]
        formula = [sums[k - 1] - sums[k] for k in range(1, system.n + 1)]
        return formula, cases.joint_signature([system], law), ms.signature(system, lifetimes=law.law, exact=True)

    listed = [(system, law) for (system,) in coherent(4).cases[1:] for law in dependent_laws(system.n)]
    return Family(f"the coherent systems of order 2 to 4, under {_LAWS}", listed).identity(sides)


@CLAIMS.stated(
    "Proposition 1",
    "The joint tail is P_{k,l} = sum_{i>k} sum_{j>l} p_{i,j}, and p_{k,l} = P_{k-1,l-1} - P_{k,l-1} - P_{k-1,l} + "
    "P_{k,l}.",
)
def _proposition_1() -> Finding:
    def sides(a: ms.System, b: ms.System, law: Orders) -> tuple[Any, Any]:
        n = a.n
        tail = _tail(a, b, law)
        masses = cases.joint_signature([a, b], law)
        p = dict(zip(product(range(1, n + 1), repeat=2), masses, strict=True))
        sums = [sum(p[i, j] for i, j in p if i > k and j > m) for k, m in product(range(n + 1), repeat=2)]
        differences = [tail[k - 1, m - 1] - tail[k, m - 1] - tail[k - 1, m] + tail[k, m] for k, m in p]
        return (tail.ravel(), masses), (sums, differences)

    return pairs().identity(sides)


@CLAIMS.stated(
    "Definition 1",
    "q(A, B) is the probability that A outlives the components outside A, and B those outside B. It is symmetric, "
    "and equals q(A) if B is empty or full.",
)
def _definition_1() -> Finding:
    def sides(law: Orders) -> tuple[Any, Any]:
        sets = states(law.law.components)
        ours = ms.joint_relative_quality(law.law, exact=True).values
        table = [[quality(law, a, b) for b in sets] for a in sets]
        single = [quality(law, a) for a in sets]
        return (table, table, single, single), (ours, ours.T, ours[:, 0], ours[:, -1])

    return _laws().identity(sides)


def _q0(n: int, a: State, b: State) -> Fraction:
    if not (a <= b or b <= a):
        return Fraction(0)
    small, large = sorted([len(a), len(b)])
    return Fraction(factorial(n - large) * factorial(large - small) * factorial(small), factorial(n))


@CLAIMS.stated(
    "Equation (2)",
    "For exchangeable lifetimes q is q0(A, B) = (n - |A|)! (|A| - |B|)! |B|! / n! if A contains B, the same with A "
    "and B swapped if B contains A, and 0 otherwise.",
)
def _equation_2() -> Finding:
    def sides(n: int) -> tuple[Any, ...]:
        law = cases.uniform(n)
        sets = list(product(states(law.law.components), repeat=2))
        ours = ms.joint_relative_quality(law.law, exact=True).values.ravel()
        return [_q0(n, *two) for two in sets], [quality(law, *two) for two in sets], ours

    return Family("all pairs of sets, for n = 1..4", [(n,) for n in range(1, 5)]).identity(sides)


@CLAIMS.stated("Theorem 1, equation (3)", "P_{k,l} = sum_{|A|=n-k} sum_{|B|=n-l} q(A, B) phi1(A) phi2(B).")
def _theorem_1() -> Finding:
    return pairs().identity(
        lambda a, b, law: (
            cases.tail_by_quality([a, b], partial(quality, law)),
            cases.joint_tail([a, b], law),
            _tail(a, b, law).ravel(),
        )
    )


@CLAIMS.stated("Remark after Theorem 1", "With q0 for q it gives the structure signature, and it extends to m systems.")
def _beyond_theorem_1() -> Finding:
    def structure(a: ms.System, b: ms.System) -> tuple[Any, Any]:
        return cases.tail_by_quality([a, b], partial(_q0, 3)), ms.joint_tail_signature(a, b).values.ravel()

    def three(*systems: ms.System) -> tuple[Any, Any]:
        law = dependent_laws(3)[1]
        ours = ms.joint_tail_signature(*systems, lifetimes=law.law, exact=True).values.ravel()
        return cases.tail_by_quality(systems, partial(quality, law)), ours

    twos = list(product(_coherent_on_three(), repeat=2))
    threes = list(combinations(_coherent_on_three(), 3))
    return together(
        Family("the pairs of coherent systems on 3 components", twos).identity(structure),
        Family("the sets of three of those systems, under load sharing", threes).identity(three),
    )


@cache
def _coherent_on_three() -> list[ms.System]:
    return [system for system in semicoherent() if system.is_coherent]


@cache
def _tables() -> Family:
    rows = list(permutations((1, 2, 3)))
    laws = [(Rows(some),) for size in range(1, 7) for some in combinations(rows, size)]
    return Family("the uniform laws on sets of permutations of the lifetimes 1, 2, 3", laws)


def _decomposes(law: Rows, times: tuple[float, ...]) -> bool:
    """Whether the mixture is the joint reliability for every choice of coherent systems, one for each time."""
    statistics = {ks: law.order_statistics(ks, times) for ks in product((1, 2, 3), repeat=len(times))}
    return all(
        law.joint_reliability([path_sets(system).__contains__ for system in systems], times)
        == sum(mass * statistics[ks] for ks, mass in _structure_signature(*systems).items() if mass)
        for systems in product(_coherent_on_three(), repeat=len(times))
    )


@CLAIMS.stated(
    "Equation (4)",
    "Pr(T > t) = sum s_k Pr(T_{k:n} > t) for all coherent systems exactly when the components' states at t are "
    "exchangeable.",
)
def _equation_4() -> Finding:
    family = _tables().by("at t in {0.5, 1.5, 2.5}", TIMES)
    return family.equivalence(lambda law, t: _decomposes(law, (t,)), lambda law, t: _condition_5(law, (t, t)))


@cache
def _condition_5(law: Rows, times: tuple[float, float]) -> bool:
    return bool(ms.states_exchangeable(law.law(), *times))


@CLAIMS.stated(
    "Condition (5)",
    "That the columns of the array (X(t1), X(t2)) are exchangeable asks less than exchangeable lifetimes, and more "
    "than exchangeable states at each single time.",
)
def _intermediate() -> Finding:
    def levels(law: Rows) -> tuple[bool, bool, bool]:
        times = [t + 0.5 for t in range(len(law.rows[0]))]
        lifetimes = all(other in law.rows for row in law.rows for other in permutations(row))
        columns = all(_condition_5(law, two) for two in product(times, repeat=2))
        return lifetimes, columns, all(_condition_5(law, (t, t)) for t in times)

    laws = [*(law for (law,) in _tables().cases), cases.even_orders()]
    found = list(map(levels, laws))
    counts = [sum(column) for column in zip(*found, strict=True)]
    return Finding(
        all(a <= b <= c for a, b, c in found) and counts[0] < counts[1] < counts[2],
        f"Of the {len(laws)} cases ({_tables().description}, and that on the even permutations of 1, 2, 3, 4), the "
        f"lifetimes are exchangeable in {counts[0]}, the columns in {counts[1]} and the states in {counts[2]}.",
    )


@CLAIMS.stated(
    "Proposition 2, equation (6)",
    "If (5) holds for all non-zero state vectors, then Pr(T_1 > t1, T_2 > t2) = sum_{k,l} s_{k,l} Pr(T_{k:n} > t1, "
    "T_{l:n} > t2) for all semicoherent systems.",
)
def _proposition_2() -> Finding:
    law = cases.even_orders()
    grid = list(product(TIMES, repeat=2))

    def sides(a: ms.System, b: ms.System) -> tuple[Any, Any]:
        mixture = ms.decompose_reliability(a, b, times=(TIMES, TIMES), lifetimes=law.law()).mixture.values.ravel()
        return [law.joint_reliability([a, b], times) for times in grid], mixture

    padded = [system.with_components(4) for (system,) in coherent(4).cases]
    description = (
        "each coherent system of order 1 to 4 with the next, on 4 components whose lifetimes are a random even "
        f"permutation of 1, 2, 3, 4, {GRID}"
    )
    premise = all(_condition_5(law, times) for times in grid)
    return together(
        Family(description, list(pairwise(padded))).identity(sides),
        Finding(premise, f"That law is not exchangeable, and it {'meets' if premise else 'fails'} condition (5)."),
    )


@CLAIMS.stated(
    "Proposition 2, the converse",
    "If n >= 3 and (6) holds at t1 and t2 for all coherent systems, then so does (5) for non-zero state vectors.",
)
def _converse() -> Finding:
    return _tables().by(GRID, product(TIMES, repeat=2)).equivalence(_decomposes, _condition_5)
