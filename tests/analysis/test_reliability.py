from fractions import Fraction
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from tests import oracle

CHANCES = st.fractions(0, 1, max_denominator=30)


@given(testing.systems(), st.lists(CHANCES, min_size=6, max_size=6))
def test_reliability_is_the_sum_over_working_states(system, chances):
    p = dict(zip(system.components, chances, strict=False))
    h = oracle.reliability(system, p)
    assert ms.reliability(system, p) == ms.reliability(system, list(p.values())) == h
    assert ms.unreliability(system, {c: 1 - x for c, x in p.items()}) == 1 - h
    assert ms.reliability(system, {c: float(x) for c, x in p.items()}) == pytest.approx(float(h))


@given(testing.systems(), CHANCES)
def test_a_common_probability_gives_the_polynomial(system, p):
    h = oracle.reliability(system, dict.fromkeys(system.components, p))
    assert ms.reliability(system, p) == ms.reliability_polynomial(system)(p) == h
    assert ms.unreliability(system, 1 - p) == 1 - h
    assert ms.unreliability(system, float(1 - p)) == pytest.approx(float(1 - h))


def test_arrays_and_levels_become_dimensions():
    grid = np.linspace(0, 1, 5)
    assert ms.reliability(ms.bridge(), grid).sel(p=0.5) == 0.5
    plant = ms.MultistateSystem.from_function(len, 2)
    assert ms.reliability(plant, "1/2").values.tolist() == [F(3, 4), F(1, 4)]
    assert ms.unreliability(plant, grid).dims == ("level", "q")


def test_a_polynomial_of_high_degree_keeps_its_digits():
    system = ms.consecutive(2, 300)
    grid = np.array([0.3, 0.9, 0.99])
    np.testing.assert_allclose(ms.reliability_polynomial(system)(grid), ms.reliability(system, grid), rtol=1e-12)


def test_polynomial_prints_as_latex():
    assert ms.reliability_polynomial(ms.parallel(2)).latex() == "2p - p^{2}"


@pytest.mark.parametrize(
    ("p", "message"),
    [
        (1.5, "between 0 and 1"),
        (np.array([np.nan]), "between 0 and 1"),
        ("high", "finite number"),
        ({1: 0.5}, r"no value for the components \{2\}"),
        ({1: 0.5, 2: 0.5, 3: 0.5}, "unknown component 3"),
        ({1: 0.5, 2: -1}, "component 2"),
    ],
)
def test_bad_probabilities_are_named(p, message):
    with pytest.raises(ms.InputError, match=message):
        ms.reliability(ms.series(2), p)


def test_a_polynomial_prints_coefficients_of_any_length():
    polynomial = ms.ReliabilityPolynomial((0, Fraction(-(10**5000), 3)))
    assert repr(polynomial) == f"-(1{'0' * 5000}/3)p"
    assert polynomial.latex() == rf"-\frac{{1{'0' * 5000}}}{{3}}p"
