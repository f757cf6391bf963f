"""Khanjari Sadegh, section 3: survival signatures, with and without unreliable links."""

from fractions import Fraction
from itertools import product
from math import comb, prod
from typing import Any

import mssig as ms
from mssig.papers import definitions
from mssig.papers.cases import coherent, signature_pairs
from mssig.papers.claims import Claims, Finding
from mssig.papers.definitions import P, chance_of, never_negative, order_statistic, rational, remembered
from mssig.papers.evidence import Family
from mssig.papers.sadegh_structure import linked, links, phi_a

__all__ = ["CLAIMS"]

CLAIMS = Claims()
_LINKS = "with a_i = (i + 2)/(2i + 2)"


def _with_links() -> Family:
    return Family(f"{coherent(4).description}, {_LINKS}", coherent(4).cases)


def _mixture(system: ms.System) -> Any:
    return sum(rational(s) * order_statistic(i, system.n) for i, s in enumerate(ms.signature(system).values, 1))


@remembered
def _h_a(system: ms.System) -> Any:
    """By Lemma 1, as a polynomial in the common reliability."""
    return sum(rational(phi) * chance_of(x, dict.fromkeys(system.components, P)) for x, phi in phi_a(system).items())


@remembered
def _survival_signature(system: ms.System, perfect: bool = False) -> list[Fraction]:
    return list(ms.survival_signature(system if perfect else linked(system)).values)


def _below(first: list[Fraction], second: list[Fraction]) -> bool:
    return all(a <= b for a, b in zip(first, second, strict=True))


def _signatures_ordered(a: ms.System, b: ms.System) -> bool:
    s1, s2 = definitions.signature(a), definitions.signature(b)
    return all(sum(s1[i:]) <= sum(s2[i:]) for i in range(a.n))


@CLAIMS.stated("Equation (2)", "For i.i.d. components P(T > t) = sum s_i P(T_{i:n} > t). We compare polynomials in p.")
def _equation_2() -> Finding:
    return coherent(5).identity(lambda system: (definitions.reliability_polynomial(system), _mixture(system)))


@CLAIMS.stated("Remark after equation (2)", "With unreliable links, the two sides of equation (2) differ.")
def _no_mixture() -> Finding:
    return _with_links().always(lambda system: _h_a(system) != _mixture(system))


@CLAIMS.stated(
    "Survival signature by types",
    "S(i_1, ..., i_r) = sum phi(x) / prod C(m_k, i_k), over the states with i_k working components of type k, and "
    "P(T > t) = sum S(i_1, ..., i_r) prod P(C_t^k = i_k).",
)
def _by_types() -> Finding:
    chances = Fraction(1, 3), Fraction(3, 4)

    def sides(system: ms.System) -> tuple[Any, Any]:
        odd, even = system.components[::2], system.components[1::2]
        ours = ms.survival_signature(system, types={"odd": odd, "even": even}).values
        first, second = (
            [comb(m, i) * p**i * (1 - p) ** (m - i) for i in range(m + 1)]
            for m, p in zip((len(odd), len(even)), chances, strict=True)
        )
        direct = definitions.reliability(system, dict.fromkeys(odd, chances[0]) | dict.fromkeys(even, chances[1]))
        table = definitions.survival_signature(system, [odd, even])
        return (list(table.values()), direct), (ours.ravel(), first @ ours @ second)

    description = "the coherent systems of order 2 to 5, with odd components of reliability 1/3 and even ones of 3/4"
    return Family(description, coherent(5).cases[1:]).identity(sides)


@CLAIMS.stated(
    "Lemma 2",
    "s_{i+1} + ... + s_n = S(n - i) = sum_{|x|=n-i} phi(x) / C(n, i), where S is the survival signature. So s_i = "
    "S(n - i + 1) - S(n - i).",
)
def _lemma_2() -> Finding:
    def sides(system: ms.System) -> tuple[Any, ...]:
        n = system.n
        s = definitions.signature(system)
        r = definitions.path_counts(system)
        tails = [sum(s[i:]) for i in range(n + 1)]
        return tails, _survival_signature(system, True)[::-1], [Fraction(r[n - i], comb(n, i)) for i in range(n + 1)]

    return coherent(5).identity(sides)


@CLAIMS.stated("Lemma 3", "S1(i) <= S2(i) for all i exactly when s1 <=st s2.")
def _lemma_3() -> Finding:
    return signature_pairs().equivalence(
        lambda a, b: _below(_survival_signature(a, True), _survival_signature(b, True)), _signatures_ordered
    )


@CLAIMS.stated(
    "Definition 1",
    "S_a(i) is the probability that the system works, given that i components do. It does not depend on their common "
    "reliability, and it is the same for exchangeable ones.",
)
def _definition_1() -> Finding:
    def sides(system: ms.System, mixed: tuple[Fraction, ...]) -> tuple[Any, Any]:
        phi = phi_a(system)
        chance = {x: sum(chance_of(x, dict.fromkeys(system.components, p)) for p in mixed) for x in phi}
        by_size = [[x for x in phi if len(x) == i] for i in range(system.n + 1)]
        given = [sum(phi[x] * chance[x] for x in sets) / sum(chance[x] for x in sets) for sets in by_size]
        return given, _survival_signature(system)

    low, high = Fraction(1, 3), Fraction(3, 4)
    return _with_links().by("with p = 1/3, 3/4 or either at random", [(low,), (high,), (low, high)]).identity(sides)


@CLAIMS.stated("Lemma 4", "S_a(i) = sum_{|x|=i} phi_a(x) / C(n, i).")
def _lemma_4() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        sums = [sum(phi for x, phi in phi_a(system).items() if len(x) == i) for i in range(system.n + 1)]
        return [total * Fraction(1, comb(system.n, i)) for i, total in enumerate(sums)], _survival_signature(system)

    return _with_links().identity(sides)


@CLAIMS.stated("Theorem 1, equation (3)", "h_a(p) = sum_{i=1..n} S_a(i) C(n, i) p^i (1 - p)^(n-i), as polynomials.")
def _theorem_1() -> Finding:
    def sides(system: ms.System) -> tuple[Any, Any]:
        n = system.n
        table = _survival_signature(system)
        return _h_a(system), sum(rational(table[i]) * comb(n, i) * P**i * (1 - P) ** (n - i) for i in range(1, n + 1))

    return _with_links().identity(sides)


def _linked_pairs() -> Family:
    fours = [system for (system,) in coherent(4).cases if system.n == 4]
    pairs = [(a, b) for a, b in product(fours, repeat=2) if a is not b]
    return Family(f"the ordered pairs of coherent systems of order 4, {_LINKS}", pairs)


def _dominated(a: ms.System, b: ms.System) -> bool:
    return _below(_survival_signature(a), _survival_signature(b))


@CLAIMS.stated("Lemma 5", "If S1_a(i) <= S2_a(i) for all i, then h1_a(p) <= h2_a(p) for all p.")
def _lemma_5() -> Finding:
    return _linked_pairs().implication(_dominated, lambda a, b: never_negative(_h_a(b) - _h_a(a)))


@CLAIMS.stated("Remark after Lemma 5", "With unreliable links, that premise and s1 <=st s2 can disagree.")
def _not_equivalent() -> Finding:
    return _linked_pairs().sometimes(lambda a, b: _dominated(a, b) != _signatures_ordered(a, b))


@CLAIMS.stated(
    "Example: the series system's survival signature",
    "S_a(i) = 0 for i < n, S_a(n) = a_1 ... a_n / C(n, i), and h_a(p) = a_1 ... a_n p^n. We read that last i as n.",
)
def _series() -> Finding:
    def sides(n: int) -> tuple[Any, Any]:
        system = ms.series(n)
        printed = [*[0] * n, prod(links(system).values())]
        return (printed, printed), (_survival_signature(system), ms.reliability_polynomial(linked(system)).coefficients)

    return Family(f"n = 1..6, {_LINKS}", [(n,) for n in range(1, 7)]).identity(sides)
