from fractions import Fraction
from itertools import combinations, pairwise, permutations
from math import comb

import networkx as nx
import pytest
from flint import fmpq, fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.analysis.orders.root_isolation import negative_ranges, simplest_between, stretches
from mssig.signatures.mixed import as_signature

ORDERS = ["st", "hr", "rh", "lr"]
GRID = [Fraction(i, 24) for i in range(1, 24)]
designs = testing.signatures() | testing.systems(max_components=5).map(as_signature)


def tails(s):
    return [sum(s[k:]) for k in range(len(s) + 1)]


def curve(s, p, order):
    """Reliability, unreliability or density, as the mixture of those of the order statistics."""
    n = len(s)
    if order == "lr":
        return sum(m * k * comb(n, k) * (1 - p) ** (k - 1) * p ** (n - k) for k, m in enumerate(s, 1))
    h = sum(share * comb(n, k) * (1 - p) ** k * p ** (n - k) for k, share in enumerate(tails(s)))
    return 1 - h if order == "rh" else h


def breaks(a, b, order, points):
    if order == "st":
        return curve(a, *points, order) > curve(b, *points, order)
    low, high = (curve(b, p, order) / curve(a, p, order) for p in points)
    return low < high


def pair_with_difference(polynomial):
    """Two signatures with h2 - h1 a positive multiple of p (1 - p) times the polynomial."""
    powers = [Fraction(int(c.p), int(c.q)) for c in (polynomial * fmpq_poly([0, 1, -1])).coeffs()]
    n = len(powers) - 1
    bernstein = [sum(c * comb(i, j) / comb(n, j) for j, c in enumerate(powers[: i + 1])) for i in range(n + 1)]
    scale = 2 * n * max(map(abs, bernstein))
    return [Fraction(1, n)] * n, [Fraction(1, n) + (x - y) / scale for x, y in pairwise(bernstein[::-1])]


@given(designs, designs, st.sampled_from(ORDERS))
def test_a_witness_breaks_the_definition_and_a_yes_holds_on_a_grid(a, b, order):
    verdict = ms.is_smaller(a, b, order)
    assert verdict.exact
    if verdict:
        assert verdict.witness is None
        assert not any(breaks(a, b, order, at) for at in (zip(GRID) if order == "st" else pairwise(GRID)))
    else:
        assert all(x < y for x, y in pairwise([0, *verdict.witness, 1]))
        assert breaks(a, b, order, verdict.witness)
        assert any(low < verdict.witness[0] <= verdict.witness[-1] < high for low, high in verdict.details["ranges"])


@given(designs, designs)
def test_lr_implies_hr_and_rh_which_imply_st_and_signatures_imply_lifetimes(a, b):
    for pair in ((a, b), (b, a)):
        life, sign = (
            {order: bool(ms.is_smaller(*pair, order, criterion=criterion)) for order in ORDERS}
            for criterion in ("lifetime", "signature")
        )
        for holds in (life, sign):
            assert holds["lr"] <= min(holds["hr"], holds["rh"]) <= max(holds["hr"], holds["rh"]) <= holds["st"]
        assert all(sign[order] <= life[order] for order in ORDERS)


@given(designs, designs, st.sampled_from(ORDERS))
def test_the_signature_condition_is_the_one_on_all_pairs_of_places(a, b, order):
    n = max(len(a), len(b))
    own = [list(ms.equivalent_signature(s, n).values) for s in (a, b)]
    x, y = ({"lr": [0, *s], "rh": [1 - t for t in tails(s)]}.get(order, tails(s)) for s in own)
    wrong = [(i, j) for i, j in combinations(range(n + 1), 2) if x[i] * y[j] < x[j] * y[i]]
    if order == "st":
        wrong = [(k,) for k in range(n + 1) if x[k] > y[k]]
    assert ms.is_smaller(a, b, order, criterion="signature").witness in (wrong or [None])


def test_the_worked_pairs():
    low, middle, high = "1/4, 7/12, 1/6, 0", [0.25, 0.25, 0.5, 0], ["0", "1/2", "1/4", "1/4"]
    assert [bool(ms.is_smaller(low, middle, order=order)) for order in ORDERS] == [True, True, False, False]
    assert ms.is_smaller(middle, high, "hr")
    assert not ms.is_smaller(middle, high, "hr", criterion="signature")


@pytest.mark.parametrize(
    ("criterion", "counts"), [("signature", [128, 122, 122, 117]), ("lifetime", [128, 123, 123, 118])]
)
def test_the_pairs_of_order_four_and_their_hasse_diagrams(criterion, counts):
    signatures = list({as_signature(system) for system in ms.coherent_systems(4)})
    for order, count in zip(ORDERS, counts, strict=True):
        pairs = permutations(enumerate(signatures), 2)
        ordered = nx.DiGraph((i, j) for (i, a), (j, b) in pairs if ms.is_smaller(a, b, order, criterion=criterion))
        assert (len(signatures), ordered.number_of_edges()) == (17, count)
        assert ms.hasse_diagram(signatures, order, criterion=criterion).edges == nx.transitive_reduction(ordered).edges


def test_systems_with_one_law_share_a_node():
    graph = ms.hasse_diagram({"two": ms.series(2), "one": ms.series(1), "padded": "2/3, 1/3, 0"}, "lr")
    assert dict(graph.nodes(data="members")) == {"two": ("two", "padded"), "one": ("one",)}
    assert list(graph.edges) == [("two", "one")]


def test_curves_that_touch_do_not_cross():
    for touching in (fmpq_poly([-1, 3]) ** 2, fmpq_poly([-1, 0, 2]) ** 2, fmpq_poly([-1, 2]) ** 4):
        a, b = pair_with_difference(touching)
        assert ms.is_smaller(a, b)
        assert ms.crossings(a, b) == ()
        opposite = ms.is_smaller(b, a)
        assert breaks(b, a, "st", opposite.witness)
        assert opposite.details["ranges"] == ((0, 1),)


@pytest.mark.parametrize("digits", [9, 30])
def test_a_violation_too_narrow_for_a_grid_is_found(digits):
    low = fmpq(31415926, 10**8)
    high = low + fmpq(1, 10**digits)
    a, b = pair_with_difference(fmpq_poly([-low, 1]) * fmpq_poly([-high, 1]))
    verdict = ms.is_smaller(a, b)
    assert breaks(a, b, "st", verdict.witness)
    first, second = ms.crossings(a, b)
    assert first.lower <= Fraction(str(low)) <= first.upper < second.lower <= Fraction(str(high)) <= second.upper
    assert (first.better_above, second.better_above) == ("first", "second")
    assert len(verdict.reason) < 300


@given(designs, designs)
def test_the_better_system_changes_at_each_crossing_and_nowhere_else(a, b):
    found = ms.crossings(a, b)
    assert bool(found) == (not ms.is_smaller(a, b) and not ms.is_smaller(b, a))
    for p in GRID if found else ():
        if gap := curve(a, p, "st") - curve(b, p, "st"):
            passed = sum(crossing.upper < p for crossing in found)
            assert (gap > 0) == ((found[0].better_above == "first") == (passed % 2 == 1))
    for crossing in found:
        low, high = (curve(a, p, "st") - curve(b, p, "st") for p in (crossing.lower, crossing.upper))
        assert low * high <= 0 <= crossing.upper - crossing.lower < 1e-12


@given(st.dictionaries(st.fractions(0, 1, max_denominator=16).filter(lambda p: 0 < p < 1), st.integers(1, 3)))
def test_stretches_lie_between_planted_roots(roots):
    polynomial = fmpz_poly([0, 5, -4, 1])  # the root 0, and two that are complex
    for p, times in roots.items():
        polynomial *= fmpz_poly([p.numerator, p.numerator - p.denominator]) ** times
    found, ends = stretches(polynomial), [0, *sorted(roots), 1]
    for stretch, (low, high) in zip(found, pairwise(ends), strict=True):
        assert stretch.simplest == simplest_between(Fraction(low), Fraction(high))
        assert stretch.sign == (-1) ** sum(times for p, times in roots.items() if p <= low)
    odd = [p for p in sorted(roots) if roots[p] % 2]
    assert negative_ranges(found) == tuple(zip(odd[::2], [*odd[1::2], 1], strict=False))


@given(st.sets(st.fractions(0, 1, max_denominator=30), min_size=2, max_size=2))
def test_no_fraction_between_two_is_simpler(ends):
    low, high = sorted(ends)
    between = (Fraction(p, q) for q in range(1, 61) for p in range(q) if low < Fraction(p, q) < high)
    assert simplest_between(low, high) == next(between)


def test_reasons_stay_short_for_large_systems():
    a, b = ms.consecutive(3, 200), ms.k_out_of_n(170, 201)
    for order in ORDERS:
        verdict = ms.is_smaller(a, b, order)
        assert breaks(as_signature(a), as_signature(b), order, verdict.witness)
        assert len(verdict.reason) < 250


def test_multistate_systems_are_compared_level_by_level():
    a = ms.MultistateSystem.from_levels([ms.parallel(3), ms.series(3)])
    b = ms.MultistateSystem.from_levels([ms.parallel(3), ms.k_out_of_n(2, 3)])
    assert ms.is_smaller(a, ms.signature(b), "hr")
    verdict = ms.is_smaller(b, a)
    assert [bool(level) for level in verdict.details["levels"]] == [True, False]
    assert verdict.reason.startswith("At level 2,")
    assert verdict.witness == (Fraction(1, 2),)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ms.is_smaller("1", "1", "hazard"), "order must be one of"),
        (lambda: ms.is_smaller("1", "1", criterion="signatures"), "Did you mean 'signature'"),
        (lambda: ms.is_smaller("1", "1/2, 1/3"), "second signature sums to 5/6"),
        (lambda: ms.is_smaller(ms.MultistateSystem.from_function(len, 2), "1"), "2 and 1 levels"),
        (lambda: ms.hasse_diagram(ms.bridge()), "list of systems"),
    ],
)
def test_bad_questions_are_named(call, message):
    with pytest.raises(ms.InputError, match=message):
        call()
