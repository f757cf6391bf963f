import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import mssig as ms
from mssig.testing import systems
from tests.lifetimes import references

RATES = [1, 2, 3, 4, 5]
EXPONENTIALS = [stats.expon(scale=1 / rate) for rate in RATES]
MIXED = [stats.expon(), stats.weibull_min(2), stats.lognorm(0.5), stats.gamma(2), stats.weibull_min(0.8)]
COPULAS = [("clayton", 2), ("clayton", -0.2), ("gumbel", 1.7), ("frank", 4), ("fgm", -1)]


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_the_bridge_lives_49_60_of_a_component_on_any_scale(scale):
    assert ms.mean_lifetime(ms.bridge(), stats.expon(scale=scale)) == pytest.approx(49 / 60 * scale, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "dist",
    [stats.pareto(1.01), stats.lognorm(3), stats.gamma(0.1), stats.weibull_min(50), stats.norm(1), stats.uniform(2, 3)],
)
def test_one_component_has_the_mean_of_its_law(dist):
    assert ms.mean_lifetime(ms.series(1), dist) == pytest.approx(dist.mean(), rel=1e-11)


def test_a_heavy_tail_has_a_finite_mean_only_if_the_structure_tames_it():
    assert ms.mean_lifetime(ms.parallel(2), stats.halfcauchy()) == np.inf
    assert ms.mean_lifetime(ms.series(2), stats.pareto(0.5)) == np.inf
    assert ms.mean_lifetime(ms.series(3), stats.pareto(0.5)) == pytest.approx(3, rel=1e-12)
    assert ms.mean_lifetime(ms.series(1), stats.lognorm(16)) == pytest.approx(np.exp(128), rel=1e-12)
    with pytest.raises(ms.InputError, match="heavy"):
        ms.mean_lifetime(ms.series(1), stats.lognorm(30))


@given(
    systems(min_components=4, max_components=4), st.lists(st.sampled_from([1e-6, 0.5, 2, 1e3]), min_size=4, max_size=4)
)
def test_the_chain_and_the_sweep_agree_on_constant_rates(system, rates):
    laws, t = (ms.Exponential(rates), ms.LoadSharing(lambda c, _: rates[c - 1], 4)), [0, 1e-3, 1, 30]
    for function in ms.survival_function, ms.hazard_rate, ms.mean_residual_life:
        np.testing.assert_allclose(*(function(system, t, law) for law in laws), rtol=1e-8, atol=1e-290)


def test_equal_load_sharing_is_an_erlang_law():
    for n in 3, 13:
        law, t = ms.LoadSharing([[2 / (n - k) for k in range(n)]] * n), np.array([0.01, 1, 40])
        np.testing.assert_allclose(ms.survival_function(ms.parallel(n), t, law), stats.gamma(n).sf(2 * t), rtol=1e-11)
        hazard = 2 * stats.gamma(n).pdf(2 * t) / stats.gamma(n).sf(2 * t)
        np.testing.assert_allclose(ms.hazard_rate(ms.parallel(n), t, law), hazard, rtol=1e-11)


@pytest.mark.parametrize(("family", "theta"), COPULAS)
@pytest.mark.parametrize("system", [ms.bridge(), ms.series(5)], ids=["bridge", "series"])
def test_copulas_match_their_formulas(family, theta, system):
    law, t = ms.Copula(family, theta, MIXED), 0.4
    assert ms.survival_function(system, t, law).item() == pytest.approx(references.all_work(law, [system], [t]))
    before, after = np.log(ms.survival_function(system, [t - 1e-5, t + 1e-5], law).values)
    assert ms.hazard_rate(system, t, law).item() == pytest.approx((before - after) / 2e-5, rel=1e-7)
    grid = np.linspace(t, 12, 2001)
    survival = ms.survival_function(system, grid, law).values
    life = integrate.simpson(survival, x=grid) / survival[0]
    assert ms.mean_residual_life(system, t, law).item() == pytest.approx(life, rel=1e-4)


@pytest.mark.parametrize(("family", "theta", "rate"), [("clayton", 0.5, 8), ("gumbel", 2, 204**0.5), ("frank", 3, 36)])
def test_a_frailty_reaches_far_into_the_tail(family, theta, rate):
    law = ms.Copula(family, theta, [stats.expon(scale=1 / r) for r in range(1, 9)])
    assert ms.survival_function(ms.series(8), 0.3, law).item() == pytest.approx(
        references.joint_survival(law, [0.3] * 8)
    )
    assert ms.hazard_rate(ms.series(8), 200, law).item() == pytest.approx(rate, rel=1e-9)


@pytest.mark.parametrize("n", [3, 8])
def test_a_gumbel_series_has_a_constant_hazard_from_the_start(n):
    law = ms.Copula("gumbel", 2, [stats.expon()] * n)
    np.testing.assert_allclose(ms.hazard_rate(ms.series(n), [0, 1], law), n**0.5, rtol=1e-9)


def test_hazard_and_residual_life_hold_where_survival_underflows():
    for law in ms.Exponential(RATES), ms.LoadSharing(lambda c, _: c, 5), ms.Copula("fgm", 1, EXPONENTIALS):
        assert ms.hazard_rate(ms.bridge(), 1e4, law).item() == pytest.approx(3, rel=1e-9)
        assert ms.mean_residual_life(ms.bridge(), 1e4, law).item() == pytest.approx(1 / 3, rel=1e-9)
    assert ms.hazard_rate(ms.parallel(2), 5000, stats.gamma(2)).item() == pytest.approx(5000 / 5001, rel=1e-10)
    assert ms.hazard_rate(ms.bridge(), 50, stats.weibull_min(3)).item() == pytest.approx(6 * 50**2, rel=1e-9)
    opposed = ms.Copula("fgm", -1, EXPONENTIALS[:2])
    assert ms.hazard_rate(ms.series(2), 1e3, opposed).item() == pytest.approx(4, rel=1e-9)


def test_hazard_at_the_ends_of_the_support():
    assert ms.hazard_rate(ms.parallel(3), 1e-9, stats.expon()).item() == pytest.approx(3e-18, rel=1e-7, abs=0)
    at_zero = [ms.hazard_rate(ms.parallel(n), 0, stats.weibull_min(0.5)).item() for n in (1, 2, 3)]
    assert at_zero == pytest.approx([np.inf, 1, 0])
    for function in ms.hazard_rate, ms.mean_residual_life:
        assert np.isnan(function(ms.bridge(), [0.5, 2], stats.uniform())).values.tolist() == [False, True]


@pytest.mark.parametrize(
    ("correlation", "sampled"),
    [
        (0.5, False),
        ([[1, 0.2, -0.3], [0.2, 1, 0.4], [-0.3, 0.4, 1]], False),
        (0.6 ** abs(np.subtract.outer(RATES, RATES)), True),
    ],
)
@pytest.mark.filterwarnings("ignore:The copula has too many common factors")
def test_the_gaussian_copula_gives_orthant_probabilities(correlation, sampled):
    matrix = np.where(np.eye(3), 1, correlation) if np.ndim(correlation) == 0 else correlation
    law = ms.Copula("gaussian", correlation, MIXED[: len(matrix)])
    scores = [stats.norm.ppf(dist.sf(0.6)) for dist in law.dists.values()]
    expected = stats.multivariate_normal(cov=matrix, seed=1).cdf(scores)
    found = ms.survival_function(ms.series(law.n), 0.6, law)
    assert found.item() == pytest.approx(expected, abs=3e-5 + 5 * found.attrs.get("standard_error", 0))
    assert ("samples" in found.attrs) == sampled
    before, after = np.log(ms.survival_function(ms.series(law.n), [7.9, 8.1], law).values)
    assert ms.hazard_rate(ms.series(law.n), 8, law).item() == pytest.approx((before - after) / 0.2, rel=0.03)


def test_a_table_estimates_the_law_behind_it():
    source = ms.LoadSharing(lambda c, working: c / len(working), 5)
    table = ms.Empirical(source.sample(20_000, seed=1))
    for function in ms.survival_function, ms.hazard_rate, ms.mean_residual_life:
        found = function(ms.bridge(), [0.5, 1], table)
        assert abs(found - function(ms.bridge(), [0.5, 1], source)).max() < 4 * found.attrs["standard_error"] < 0.2
    mean = ms.mean_lifetime(ms.bridge(), table)
    assert mean == pytest.approx(references.lifetimes_of(ms.bridge(), source.sample(20_000, seed=1)).mean())
    assert "±" in repr(mean) and mean.attrs["samples"] == 20_000


@pytest.mark.parametrize(
    "law",
    [ms.Exponential([1, 2]), ms.LoadSharing({1: [1, 1], 2: [2, 2]}), ms.Copula("clayton", 1e-9, EXPONENTIALS[:2])],
)
def test_unreliable_links_thin_the_components(law):
    linked = ms.ProbabilisticSystem(ms.parallel(2), {1: "1/2", 2: "1/4"})
    assert ms.survival_function(linked, 0, law).item() == pytest.approx(5 / 8)
    assert ms.hazard_rate(linked, 0, law).item() == pytest.approx((1 / 2 + 2 / 4 - 3 / 8) / (5 / 8))
    assert ms.mean_lifetime(linked, law) == pytest.approx(1 / 2 + 1 / 8 - 1 / 24)


def test_the_count_of_working_components_is_binomial():
    counter, t = ms.MultistateSystem.from_function(len, 4), np.array([0, 0.5, 3, np.inf])
    expected = stats.binom.pmf(np.arange(5)[:, None], 4, np.exp(-t))
    for law in stats.expon(), ms.LoadSharing(lambda *_: 1, 4):
        np.testing.assert_allclose(ms.state_probabilities(counter, t, law), expected, atol=1e-13)
        np.testing.assert_allclose(ms.expected_state(counter, t, law), 4 * np.exp(-t))
        np.testing.assert_allclose(ms.mean_time_in_state(counter, law), [1, 1 / 2, 1 / 3, 1 / 4])
        assert ms.mean_lifetime(counter, law).sel(level=4).item() == pytest.approx(1 / 4)


def test_results_take_the_shape_of_the_times():
    assert ms.survival_function(ms.bridge(), "1/2", stats.uniform()).dims == ()
    assert ms.state_probabilities(ms.bridge(), (t for t in (2, 1)), stats.expon()).t.values.tolist() == [2, 1]
    ages = xr.DataArray([1.0, 2.0], coords={"plant": ["old", "new"]})
    assert ms.mean_residual_life(ms.series(2), ages, stats.expon()).sel(plant="new").item() == pytest.approx(0.5)


def test_the_errors_stated_for_states_cover_their_closed_forms():
    # The state is the number of working components, so it is binomial. State j is left at the rate j.
    counter = ms.MultistateSystem.from_function(len, 6)
    times = np.array([1e-9, 0.3, 2, 40])
    working = np.exp(-times)
    closed_forms = [
        (ms.state_probabilities(counter, times, stats.expon()), stats.binom.pmf(np.arange(7)[:, None], 6, working)),
        (ms.expected_state(counter, times, stats.expon()), 6 * working),
        (ms.mean_time_in_state(counter, stats.expon()), 1 / np.arange(1, 7)),
    ]
    for found, expected in closed_forms:
        assert abs(found.values - expected).max() <= found.attrs["error"] < 1e-8


def test_a_sum_over_the_levels_adds_their_errors():
    counter = ms.MultistateSystem.from_function(len, 3)
    summed = sum(ms.survival_function(level, 1, stats.expon()).attrs["error"] for level in counter.decompose())
    assert 0 < summed <= ms.expected_state(counter, 1, stats.expon()).attrs["error"] < 1.5 * summed
    # State 2 is the difference of levels 2 and 3, which are the smaller probabilities here.
    of_two = sum(ms.survival_function(level, 1, stats.expon()).attrs["error"] for level in counter.decompose()[1:])
    assert of_two <= ms.state_probabilities(counter, 1, stats.expon()).attrs["error"] < 1e-13
