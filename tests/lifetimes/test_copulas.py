from itertools import product

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import mssig as ms
from mssig.lifetimes.copulas.families import FAMILIES

FORMULAS = {
    "clayton": lambda theta, u: max(sum(x**-theta for x in u) - len(u) + 1, mp.mpf(0)) ** (-1 / theta),
    "gumbel": lambda theta, u: mp.exp(-(sum((-mp.log(x)) ** theta for x in u) ** (1 / theta))),
    "frank": lambda theta, u: (
        -mp.log1p(mp.fprod(mp.expm1(-theta * x) for x in u) / mp.expm1(-theta) ** (len(u) - 1)) / theta
    ),
    "fgm": lambda theta, u: mp.fprod(u) * (1 + theta * mp.fprod(1 - x for x in u)),
}
WITH_FRAILTY = [
    *[("clayton", theta) for theta in (0.005, 2, 20)],
    *[("gumbel", theta) for theta in (1.01, 2, 8)],
    *[("frank", theta) for theta in (0.1, 4, 40)],
]
WITHOUT_FACTOR = [("clayton", -0.4), ("frank", -5)]
FGM = [("fgm", -1), ("fgm", 0.6)]


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(80):
        yield


def copula(family, theta, logs):
    return FORMULAS[family](mp.mpf(theta), [mp.exp(x) for x in logs])


def by_mixture(coupling, logs):
    logsf = np.array(logs, dtype=float)[:, None]
    mixture = coupling.mixture(logsf)
    _, working = mixture.states(logsf)
    totals = mixture.weights @ working.prod(axis=0)[0]
    return totals[0], mixture.error(totals)


@pytest.mark.parametrize(("family", "theta"), WITH_FRAILTY + FGM)
@pytest.mark.parametrize("logs", [(-0.1, -0.7, -2), (-1e-9, -1e-6, -1e-3), (-5, -6, -1e-4)])
def test_the_mean_over_the_factor_is_the_copula(family, theta, logs):
    value, _ = by_mixture(FAMILIES[family](theta, 3), logs)
    assert value == pytest.approx(float(copula(family, theta, logs)), rel=1e-11, abs=0)


@pytest.mark.parametrize(("family", "theta"), WITH_FRAILTY + WITHOUT_FACTOR)
def test_the_generator_has_its_inverse_and_its_slope(family, theta):
    coupling = FAMILIES[family](theta, 2)
    logs = np.array([-1e-3, -0.3, -2, -9])
    step = 1e-6 * logs
    with np.errstate(all="ignore"):
        assert coupling.psi(coupling.phi(logs)) == pytest.approx(logs, rel=1e-10)
        rise = np.exp(coupling.phi(logs + step)) - np.exp(coupling.phi(logs - step))
    assert np.exp(coupling.elasticity(logs)) == pytest.approx(-rise / (2 * step), rel=1e-6, abs=0)


@pytest.mark.parametrize(("family", "theta"), WITHOUT_FACTOR)
def test_a_copula_without_a_factor_gives_its_values(family, theta):
    coupling = FAMILIES[family](theta, 2)
    logsf = np.array([[0, -0.1, -4], [0, -0.5, -3]])
    expected = [float(copula(family, theta, (first, second))) for second, first in product(logsf[1], logsf[0])]
    assert coupling.mixture(logsf) is None
    assert np.exp(coupling.log_values(logsf)) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(("family", "theta"), WITH_FRAILTY + WITHOUT_FACTOR + FGM)
def test_draws_follow_the_copula(family, theta):
    size = 40_000
    draws = FAMILIES[family](theta, 2).draw(size, 2, np.random.default_rng(1))
    for logs in [(-0.3, -1), (-0.7, -0.7), (0, -1), (-1, 0)]:
        share = (draws <= np.array(logs)[:, None]).all(axis=0).mean()
        assert share == pytest.approx(float(copula(family, theta, logs)), abs=4 * 0.5 / np.sqrt(size))


@pytest.mark.parametrize(
    ("pairs", "factors"), [((0.5, 0.5, 0.5), 1), ((0.95, 0.95, 0.95), 1), ((0.3, -0.2, -0.24), 1), ((-0.3,) * 3, 2)]
)
def test_gaussian_orthants_follow_the_arcsine_formula(pairs, factors):
    a, b, c = pairs
    coupling = FAMILIES["gaussian"](np.array([[1, a, b], [a, 1, c], [b, c, 1]]), 3)
    expected = 1 / 8 + np.arcsin(pairs).sum() / (4 * np.pi)
    value, _ = by_mixture(coupling, np.log([0.5] * 3))
    assert coupling.factors == factors
    assert value == pytest.approx(expected, rel=1e-12)
    draws = coupling.draw(40_000, 3, np.random.default_rng(1))
    assert (draws < np.log(0.5)).all(axis=0).mean() == pytest.approx(expected, abs=0.01)


def test_many_gaussian_factors_are_sampled_with_a_standard_error():
    pairs = [0.8, 0.6, 0.4, 0.3]
    blocks = np.kron(np.diag(pairs), [[0, 1], [1, 0]]) + np.eye(8)
    expected = np.prod(1 / 4 + np.arcsin(pairs) / (2 * np.pi))
    value, error = by_mixture(FAMILIES["gaussian"](blocks, 8), np.log([0.5] * 8))
    assert abs(value - expected) < 4 * error < 0.05 * expected


@pytest.mark.parametrize(("family", "theta"), [("clayton", 2), ("gumbel", 2), ("frank", 4), *FGM])
@pytest.mark.parametrize("n", [3, 7])  # by inclusion and exclusion, and through the frailty
def test_survival_and_hazard_follow_the_formula_from_the_start_to_the_far_tail(family, theta, n):
    def survival(t):  # of (n - 1)-out-of-n, with unit exponential margins
        return n * copula(family, theta, [-t] * (n - 1) + [0]) - (n - 1) * copula(family, theta, [-t] * n)

    times = [1e-6, 0.5, 40]
    system = ms.k_out_of_n(n - 1, n)
    law = ms.Copula(family, theta, [stats.expon()] * n)
    survivals = [float(survival(mp.mpf(t))) for t in times]
    hazards = [float(-mp.diff(survival, t) / survival(mp.mpf(t))) for t in times]
    assert ms.survival_function(system, times, law).values == pytest.approx(survivals, rel=1e-11, abs=0)
    assert ms.hazard_rate(system, times, law).values == pytest.approx(hazards, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("family", "theta"),
    [("clayton", -0.6), ("gumbel", 0.9), ("frank", -1), ("frank", 301), ("fgm", 2), ("gaussian", -0.5)],
)
def test_a_parameter_out_of_range_is_named(family, theta):
    with pytest.raises(ms.InputError, match=f"not {theta}"):
        FAMILIES[family](theta, 3)
