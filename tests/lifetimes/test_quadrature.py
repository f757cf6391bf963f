import numpy as np
import pytest
from scipy.special import gammaln

from mssig.lifetimes.quadrature import chebyshev_rule, integrate_logs


@pytest.mark.parametrize("degree", [4, 16, 32])
def test_the_rule_is_exact_for_a_polynomial_of_its_degree(degree):
    rule = chebyshev_rule(degree)
    x = rule.nodes
    assert (x[0], x[-1]) == (0, 1)
    assert rule.derivative @ x**degree == pytest.approx(degree * x ** (degree - 1), abs=1e-11)
    assert rule.integral @ x**degree == pytest.approx(x ** (degree + 1) / (degree + 1), abs=1e-15)
    assert rule.coefficients @ (2 * (2 * x - 1) ** 2 - 1) == pytest.approx(np.eye(degree + 1)[2], abs=1e-14)


def test_integrals_past_the_range_of_floats_keep_their_digits():
    shapes = np.array([1.5, 2, 30, 400])
    edges = np.tile([0.0, 10, 2000], (4, 1))
    logs, errors = integrate_logs(lambda case, x: (shapes[case] - 1) * np.log(x) - x, edges)
    assert (abs(logs - gammaln(shapes)) <= errors).all()
    assert errors.max() < 1e-11


def test_an_integral_below_the_least_float_keeps_its_digits():
    logs, _ = integrate_logs(lambda case, x: -x, np.array([[5000.0, 5100]]))
    assert logs[0] == pytest.approx(-5000, abs=1e-11)


def test_a_narrow_spike_at_an_end_is_found():
    logs, _ = integrate_logs(lambda case, x: -1e9 * x, np.array([[0.0, 1]]))
    assert logs[0] == pytest.approx(np.log(1e-9), abs=1e-12)


def test_a_zero_function_and_an_empty_range_give_zero_without_error():
    logs, errors = integrate_logs(lambda case, x: np.where(case == 0, -np.inf, 0), np.array([[0.0, 1], [2, 2]]))
    assert logs.tolist() == [-np.inf, -np.inf]
    assert errors.tolist() == [0, 0]


def test_noise_ends_the_refinement_and_shows_in_the_error():
    rng = np.random.default_rng(0)
    logs, errors = integrate_logs(lambda case, x: 1e-6 * rng.normal(size=len(x)), np.array([[0.0, 1]]))
    assert abs(logs[0]) < errors[0] < 1e-5
