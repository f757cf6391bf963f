from fractions import Fraction
from itertools import accumulate, combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing
from mssig.signatures.mixed import as_signature

CATALOGUE = {n: {system: as_signature(system) for system in ms.coherent_systems(n)} for n in range(1, 5)}


@st.composite
def problems(draw):
    n = draw(st.integers(1, 4))
    a, c = (draw(st.lists(st.integers(1, 20), min_size=n, max_size=n)) for _ in range(2))
    if draw(st.booleans()):
        a, c = list(accumulate(a)), list(accumulate(c))
    return a, c, draw(st.sampled_from([1, 2, Fraction(1, 2), Fraction(1, 3), Fraction(3, 4), 0.3141592653589793]))


def value(s, a, c, r):
    return sum(x * y for x, y in zip(s, a, strict=True)) / sum(x * y for x, y in zip(s, c, strict=True)) ** r


@given(problems(), st.data())
def test_no_mixture_and_no_system_beats_the_mixed_optimum(problem, data):
    a, c, r = problem
    n, best = len(a), ms.optimal_design(a, c, r=r)
    rivals = data.draw(st.lists(testing.signatures(min_components=n, max_components=n), min_size=5, max_size=5))
    for i, j in combinations(range(n), 2):
        rivals += [[Fraction(w * (k == i) + (40 - w) * (k == j), 40) for k in range(n)] for w in range(41)]
    assert max(value(s, a, c, r) for s in [*rivals, *CATALOGUE[n].values()]) <= best.value * (1 + 1e-12)
    assert best.value == pytest.approx(value(best.signature.values, a, c, r), rel=1e-12)
    assert len(best.systems) <= 2
    assert sum(w * ms.signature(s) for w, s in zip(best.weights, best.systems, strict=True)).equals(best.signature)


@given(problems())
def test_the_coherent_optimum_is_the_best_of_the_catalogue(problem):
    a, c, r = problem
    catalogue, best = CATALOGUE[len(a)], ms.optimal_design(a, c, r=r, among="coherent")
    assert best.value == pytest.approx(max(value(s, a, c, r) for s in catalogue.values()), rel=1e-12)
    assert best.systems == tuple(system for system, s in catalogue.items() if s == as_signature(best.signature))
    assert best == ms.optimal_design(a, c, r=r, among=iter(catalogue))
    assert best.value == ms.design_criterion(best.systems[0], a, c, r=r)


def test_a_true_mixture_can_be_best():
    # (1 + w) / (2 + w)^2 falls throughout, but (1 + 4w) / (2 + 2w)^2 peaks at w = 1/2.
    best = ms.optimal_design([1, 5], [2, 4], r=2)
    assert (best.weights, best.value) == ((Fraction(1, 2), Fraction(1, 2)), Fraction(1, 3))
    assert best.systems == (ms.series(2), ms.parallel(2))
    assert "1-out-of-2:G with probability 1/2" in best._repr_html_()


def test_expected_order_statistics_are_the_known_means():
    assert ms.signature(ms.bridge()).dot(ms.expected_order_statistics(5)) == Fraction(49, 60)
    np.testing.assert_allclose(ms.expected_order_statistics(4, stats.uniform()), [0.2, 0.4, 0.6, 0.8])
    shared = ms.expected_order_statistics(2, ms.LoadSharing({"a": [1, 4], "b": [1, 4]}))
    np.testing.assert_allclose(shared, [0.5, 0.75])
    assert not shared.attrs["exact"]


def test_salvage_refunds_the_working_components():
    assert list(ms.salvage_cost(3, 10, 4, 1).values) == [20, 21, 22]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ms.optimal_design([1, 2], [1]), "2 entries but the cost has 1"),
        (lambda: ms.optimal_design([1, 2], [0, 1]), "At k = 1"),
        (lambda: ms.optimal_design([1], [1], r=0), "above 0"),
        (lambda: ms.optimal_design([1], [1], among="all"), "'mixed', 'coherent'"),
        (lambda: ms.optimal_design([1], [1], among=[]), "one or more"),
        (lambda: ms.optimal_design([1], [1], among=[ms.bridge()]), "Candidate 1 has 5 components"),
        (lambda: ms.salvage_cost(3, 1, 1, 2), "salvage value"),
    ],
)
def test_bad_problems_are_named(call, message):
    with pytest.raises(ms.InputError, match=message):
        call()
