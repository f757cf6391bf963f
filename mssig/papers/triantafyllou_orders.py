"""Triantafyllou's later slides: the hazard rate order, preservation of IFR, and reliability economics."""

from fractions import Fraction
from itertools import combinations, pairwise, product
from math import comb
from typing import Any

from flint import fmpq_poly
from scipy import stats

import mssig as ms
from mssig.papers import definitions
from mssig.papers.cases import coherent, distinct_signatures, signature_pairs
from mssig.papers.claims import Claims, Finding
from mssig.papers.definitions import exponential_mean, never_negative, order_statistic, rational, remembered
from mssig.papers.evidence import Family, shown, together

__all__ = ["CLAIMS"]

CLAIMS = Claims()


@remembered
def _hr_smaller(a: ms.System, b: ms.System) -> bool:
    return bool(ms.is_smaller(a, b, "hr"))


def _tails(signature: Any) -> list[Any]:
    return [sum(signature[i:]) for i in range(len(signature))]


def _tail_ratio_rises(first: Any, second: Any) -> bool:
    """Cross-multiplied, so that a tail may be 0."""
    return all(b * c <= a * d for (a, b), (c, d) in combinations(zip(_tails(first), _tails(second), strict=True), 2))


@CLAIMS.stated(
    "Hazard rate order",
    "X <=hr Y means r_X(t) >= r_Y(t) for all t, which holds exactly when P(X > t) / P(Y > t) does not increase.",
)
def _hazard_rate_order() -> Finding:
    def rates_ordered(a: ms.System, b: ms.System) -> bool:
        x, y = map(definitions.reliability_polynomial, (a, b))
        return never_negative(x.derivative() * y - y.derivative() * x)

    return signature_pairs().equivalence(rates_ordered, _hr_smaller)


@CLAIMS.stated(
    "Proposition 3", "If s1 <=hr s2, that is, sum_{j>=i} s2_j / sum_{j>=i} s1_j increases with i, then X <=hr Y."
)
def _proposition_3() -> Finding:
    return signature_pairs().implication(
        lambda a, b: _tail_ratio_rises(definitions.signature(a), definitions.signature(b)), _hr_smaller
    )


@CLAIMS.stated("Example: two signatures", "(1/4, 7/12, 1/6, 0) <=hr (1/4, 1/4, 1/2, 0), for two systems of order 4.")
def _two_signatures() -> Finding:
    pair = [[Fraction(mass, 12) for mass in masses] for masses in ((3, 7, 2, 0), (3, 3, 6, 0))]
    owners = [[system for (system,) in coherent(4).cases if definitions.signature(system) == s] for s in pair]
    ratios = [b / a for a, b in zip(*map(_tails, pair), strict=True) if a]
    verdict = ms.is_smaller(pair[0], pair[1], "hr", criterion="signature")
    return Finding(
        all(owners) and bool(verdict) and all(a <= b for a, b in pairwise(ratios)),
        f"The ratios of the tails are {shown(ratios)}. The systems are {' and '.join(shown(x[0]) for x in owners)}.",
    )


@CLAIMS.stated(
    "Proposition 4",
    "X <=hr Y exactly when sum_{i,j} (s1_i s2_j - s2_i s1_j) G_i'(t) G_j(t) <= 0 for all t, where G_i(t) = "
    "P(X_{i:n} > t). We take i.i.d. components.",
)
def _proposition_4() -> Finding:
    def condition(a: ms.System, b: ms.System) -> bool:
        s1, s2 = ([rational(mass) for mass in definitions.signature(system)] for system in (a, b))
        g = [order_statistic(i, a.n) for i in range(1, a.n + 1)]
        terms = ((s1[i] * s2[j] - s2[i] * s1[j]) * g[i].derivative() * g[j] for i, j in product(range(a.n), repeat=2))
        return never_negative(sum(terms))  # the reliability p falls with t, which turns the sign

    return signature_pairs().equivalence(condition, _hr_smaller)


CLAIMS.not_checkable(
    "Further conditions",
    "There are more necessary and sufficient conditions for the hazard rate and reversed hazard rate orders.",
    "The slides cite them without stating them.",
)


@CLAIMS.misprinted(
    "Proposition 5",
    "The circular consecutive-k-out-of-n:F system is above the circular (n, m, k) system in the hazard rate order if "
    "X_{i:n} >=hr X_{j:n} for i < j <= m - 1, s_i(n) / s_i(n - 1) increases over i = 1..m - 1, and m >= ceil(n/k). We "
    "take i.i.d. components, and the first premise alone: leaving out the others makes the statement stronger.",
    "The first premise is X_{i:n} <=hr X_{j:n}, since an earlier failure cannot be the larger lifetime.",
)
def _proposition_5(printed: bool) -> Finding:
    def premise(n: int, m: int, k: int) -> bool:
        pairs = ((order_statistic(i, n), order_statistic(j, n)) for i, j in combinations(range(1, m), 2))
        sign = -1 if printed else 1
        return all(never_negative(sign * (x.derivative() * y - y.derivative() * x)) for x, y in pairs)

    def conclusion(n: int, m: int, k: int) -> bool:
        return bool(ms.is_smaller(ms.n_f_k(n, m, k, circular=True), ms.consecutive(k, n, circular=True), "hr"))

    cases = [(n, m, k) for n in range(4, 10) for k, m in combinations(range(2, n + 1), 2)]
    return Family("2 <= k < m <= n and n = 4..9", cases).implication(premise, conclusion)


def _samaniego_coefficients(system: ms.System) -> tuple[list[Any], list[Any]]:
    n = system.n
    s = definitions.signature(system)
    return [(n - i) * s[i] * comb(n, i) for i in range(n)], [sum(s[i:]) * comb(n, i) for i in range(n)]


@CLAIMS.stated(
    "Proposition 6",
    "A system of i.i.d. IFR components is IFR exactly when h(x) = sum (n - i) s_{i+1} C(n, i) x^i / sum (s_{i+1} + "
    "... + s_n) C(n, i) x^i, over i = 0..n - 1, increases on x > 0. We read 'IFR' as 'for every IFR law of the "
    "components', since with one given law the system can be IFR though h falls.",
)
def _proposition_6() -> Finding:
    def increases(system: ms.System) -> bool:
        above, below = (fmpq_poly(list(map(rational, part))) for part in _samaniego_coefficients(system))
        return never_negative(above.derivative() * below - above * below.derivative(), None)

    return coherent(5).equivalence(increases, lambda system: ms.preserves(system, "IFR"))


def _fewest_working(system: ms.System) -> int:
    return min(map(len, definitions.path_sets(system)))


@CLAIMS.stated(
    "Proposition 7",
    "Let n0 < n be the size of the smallest path set, and i0 = n - n0. If s_{i0} > (n - i0) s_{i0+1}, the system does "
    "not preserve IFR.",
)
def _proposition_7() -> Finding:
    def premise(system: ms.System) -> bool:
        s = definitions.signature(system)
        i0 = system.n - _fewest_working(system)
        return i0 > 0 and s[i0 - 1] > (system.n - i0) * s[i0]

    return coherent(5).implication(premise, lambda system: not ms.preserves(system, "IFR"))


def _consecutive_ratio(n: int) -> tuple[int, Fraction]:
    """n0, and s_{i0} / s_{i0+1}, from the library."""
    system = ms.consecutive(2, n)
    n0 = min(map(len, system.minimal_paths()))
    s = ms.signature(system)
    return n0, s.sel(k=n - n0).item() / s.sel(k=n - n0 + 1).item()


@CLAIMS.misprinted(
    "Example: consecutive-2-out-of-n:F, the ratio",
    "With n0 = floor(n/2), s_{i0} / s_{i0+1} = n0(n0 + 1) b / (n0(n0 + 1) - 1) > b, where b = (n0 - 1)(n0 + 4)/6 for "
    "even n and b = n0(n0 + 3)/2 for odd n.",
    "The ratio is b itself.",
)
def _ratio(printed: bool) -> Finding:
    def sides(n: int) -> tuple[Any, Any]:
        n0 = n // 2
        b = Fraction(n0 * (n0 + 3), 2) if n % 2 else Fraction((n0 - 1) * (n0 + 4), 6)
        return _consecutive_ratio(n)[1], b * n0 * (n0 + 1) / (n0 * (n0 + 1) - 1) if printed else b

    return Family("n = 3..20", [(n,) for n in range(3, 21)]).identity(sides)


@CLAIMS.stated(
    "Example: consecutive-2-out-of-n:F, ageing",
    "n0 = floor(n/2), and s_{i0} > n0 s_{i0+1} for odd n with n0 >= 1 and for even n with n0 >= 5. So these systems do "
    "not preserve IFR.",
)
def _consecutive_ageing() -> Finding:
    kept = [n for n in range(2, 21) if ms.preserves(ms.consecutive(2, n), "IFR")]

    def detected(n: int) -> bool:
        n0, ratio = _consecutive_ratio(n)
        return n0 == n // 2 and ratio > n0 and n not in kept

    finding = Family("n = 2..20", [(n,) for n in range(2, 21)]).implication(lambda n: n % 2 or n >= 10, detected)
    return Finding(finding.holds, f"{finding.value} IFR is preserved at n in {shown(set(kept))}.")


@CLAIMS.stated("Expected lifetime", "E(T) = sum s_i E(X_{i:n}). We take unit exponential components.")
def _expected_lifetime() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        means = [exponential_mean(order_statistic(i, system.n)) for i in range(1, system.n + 1)]
        mixture = sum(s * mean for s, mean in zip(definitions.signature(system), means, strict=True))
        return ms.mean_lifetime(system, stats.expon()), mixture

    return distinct_signatures(4).identity(sides)


@CLAIMS.stated(
    "Design criterion",
    "A design is worth m_r = sum a_i s_i / (sum c_i s_i)^r, and the best coherent system of a small order can be found "
    "by listing them. We take a_i = E(X_{i:n}) for unit exponentials, and the salvage cost c_i = 1 + n + 3i.",
)
def _design() -> Finding:
    def worth(system: ms.System, r: int) -> Fraction:
        cost = sum((1 + system.n + 3 * i) * s for i, s in enumerate(definitions.signature(system), 1))
        return exponential_mean(definitions.reliability_polynomial(system)) / cost**r

    @remembered
    def vectors(n: int) -> tuple[Any, Any]:
        return ms.expected_order_statistics(n), ms.salvage_cost(n, fixed=1, component=4, salvage=3)

    def best(n: int, r: int) -> tuple[Any, Any]:
        listed = max(worth(system, r) for (system,) in coherent(5).cases if system.n == n)
        return listed, ms.optimal_design(*vectors(n), r=r, among="coherent").value

    powers = "with r = 1, 2, 3", (1, 2, 3)
    return together(
        coherent(4).by(*powers).identity(lambda s, r: (worth(s, r), ms.design_criterion(s, *vectors(s.n), r=r))),
        Family("the best design of order 2 to 5", [(n,) for n in range(2, 6)]).by(*powers).identity(best),
    )
