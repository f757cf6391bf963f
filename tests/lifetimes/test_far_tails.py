"""Results in time where scipy's formulas, or floats themselves, give out."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

import mssig as ms
from mssig.lifetimes.law import diagrams_on
from mssig.lifetimes.margins import Margin
from tests.lifetimes.calibration.cases import COPULAS as COPULA_FORMULAS
from tests.lifetimes.calibration.cases import GammaByCdf, GammaByDensity

ONE = ms.series([1])
STEEP = 0.02 * 8.76**19  # the hazard rate of weibull_min(20, scale=1000) at 8760, where log S is -7e18


def ask(quantity, system, law, *t, links=None):
    (diagram,) = diagrams_on(law, [system])
    links = np.ones(law.n) if links is None else np.array(links)
    return getattr(law.process(), quantity)(diagram, *[np.array(times, dtype=float) for times in t], links)


def assert_true(found, expected, *, within=1e-9):
    """The value is right, to a stated error that is small. The expected value is itself a rounded one."""
    assert (abs(found.values - expected) <= found.error + 1e-15 * np.abs(expected)).all()
    assert (found.error <= within * np.abs(expected)).all()


def pairs_matrix(correlations):
    return np.kron(np.diag(correlations), [[0, 1], [1, 0]]) + np.eye(2 * len(correlations))


def both_survive(correlation, t):
    """Two unit exponentials under a Gaussian copula, by Craig's form of the bivariate normal tail."""
    z = mp.mpf(special.ndtri_exp(-t))
    slant = mp.sqrt((1 - correlation) / (1 + correlation))
    tail = mp.quad(lambda x: mp.exp(-(z**2) * (x**2 - slant**2) / 2) / (1 + x**2), [slant, slant + 1, mp.inf])
    return float(tail * mp.exp(-(z**2) * (1 + slant**2) / 2) / mp.pi)


@pytest.mark.parametrize(
    ("dist", "t", "rate"),
    [
        (stats.fisk(10), 39, 10 * 39**9 / (1 + 39**10)),
        (stats.beta(1, 200), 0.99, 200 / (1 - 0.99)),
        (stats.weibull_min(20, scale=1000), 8760, STEEP),
        (stats.exponweib(2, 20, scale=1000), 8760, STEEP),
        (stats.gamma(2), 1e18, 1),
        (stats.gompertz(1), 40, np.exp(40)),
        (stats.gibrat(), 1e18, np.sqrt(2 / np.pi) / special.erfcx(np.log(1e18) / np.sqrt(2)) / 1e18),
        (GammaByDensity(a=0)(), 500, 500 / 501),
        (GammaByCdf(a=0)(), 3, 3 / 4),
    ],
)
def test_a_hazard_rate_holds_at_any_depth(dist, t, rate):
    assert_true(ask("hazard", ONE, ms.IID(dist, 1), [t]), rate, within=1e-8)


@pytest.mark.parametrize(
    ("copula", "system", "factor"),
    [
        (("clayton", 0), ms.bridge(), 2),
        (("clayton", 2), ms.bridge(), 1),
        (("clayton", 2), ms.k_out_of_n(4, 8), 1),
        (("gumbel", 2), ms.series(4), 2),
        (("frank", 3), ms.bridge(), 2),
        (("fgm", -1), ms.parallel(2), 1),
        (("fgm", 1), ms.series(2), 2),
        (("fgm", 1), ms.k_out_of_n(2, 3), 2),
        (("gaussian", 0.5), ms.series(2), 4 / 3),
    ],
)
def test_where_the_log_survival_is_huge_the_residual_life_is_one_over_the_rate(copula, system, factor):
    law = ms.Copula(*copula, [stats.weibull_min(20, scale=1000)] * system.n)
    assert_true(ask("hazard", system, law, [8760]), factor * STEEP, within=1e-5)
    assert_true(ask("residual_life", system, law, [8760]), 1 / (factor * STEEP), within=1e-5)


@pytest.mark.parametrize(
    ("system", "dists", "mean", "within"),
    [
        (ONE, [stats.fisk(1.1)], np.pi / 1.1 / np.sin(np.pi / 1.1), 1e-9),
        (ONE, [stats.geninvgauss(2.3, 1.5)], special.kv(3.3, 1.5) / special.kv(2.3, 1.5), 1e-9),
        (ONE, [GammaByDensity(a=0)()], 2, 1e-9),
        (ONE, [GammaByCdf(a=0)()], 2, 1e-9),
        (ONE, [stats.gamma(0.001)], 0.001, 1e-6),  # its median is 5e-302
        (ONE, [stats.pearson3(-2, loc=5)], 5, 1e-9),  # it ends before its stated support does
        (ONE, [stats.jf_skew_t(4, 4, loc=5)], 5, 1e-9),  # its density overflows to a constant
        (ONE, [stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]), density=False)()], 2, 1e-9),
        (ONE, [stats.t(1.5, loc=-3)], -3, 1e-9),
        (ms.k_out_of_n(3, 5), [stats.cauchy(100)] * 5, 100, 1e-9),
        (ms.parallel(2), [stats.lomax(1.15), stats.lomax(1.2)], 1 / 0.15 + 1 / 0.2 - 1 / 1.35, 1e-9),
        (ms.parallel(2), [stats.lomax(1.01), stats.lomax(1.02)], 1 / 0.01 + 1 / 0.02 - 1 / 1.03, 1e-4),
    ],
)
def test_means_hold_under_heavy_and_inexact_tails(system, dists, mean, within):
    assert_true(ask("mean", system, ms.Independent(dists)), mean, within=within)


def test_a_system_whose_link_is_down_has_the_lifetime_zero_even_with_negative_times():
    assert_true(ask("mean", ONE, ms.IID(stats.t(2, loc=1), 1), links=[0.25]), 0.25)


def test_a_mean_that_is_not_defined_or_not_resolved_is_refused():
    class Heavy(stats.rv_continuous):
        def _cdf(self, x):
            return 1 - (1 + x) ** -0.9

    assert ms.mean_lifetime(ms.series(2), stats.cauchy()) == -np.inf
    with pytest.raises(ms.InputError, match="no mean"):
        ms.mean_lifetime(ONE, stats.cauchy(100))
    with pytest.raises(ms.InputError, match="do not resolve"):
        ms.mean_lifetime(ONE, Heavy(a=0)())


def test_a_density_that_is_none_is_refused():
    with pytest.raises(ms.InputError, match=r"integrates to 0\.7357589"):
        ms.survival_function(ONE, 2, GammaByDensity(a=1)())


def test_quantiles_invert_a_law_that_has_only_a_density():
    logsf = np.array([-1e-40, -1e-3, -0.7, -5, -300])
    times = Margin(GammaByDensity(a=0)()).time_at(logsf)
    expected = [special.gammaincinv(2, -np.expm1(x)) if x > -1 else special.gammainccinv(2, np.exp(x)) for x in logsf]
    assert times == pytest.approx(expected, rel=1e-10, abs=0)


MARGINS = st.builds(
    lambda family, shape, loc, scale: family(shape, loc=loc, scale=scale),
    st.sampled_from([stats.lomax, stats.fisk, stats.powerlaw, stats.weibull_min]),
    st.sampled_from([0.8, 1.5, 4]),
    st.sampled_from([0, 3]),
    st.sampled_from([1e-3, 1, 1e7]),
)
COPULAS = st.sampled_from(
    [("clayton", -0.9), ("clayton", 3), ("gumbel", 2), ("frank", -4), ("fgm", -1), ("gaussian", 0.6)]
)


@settings(max_examples=25)
@given(MARGINS, COPULAS)
def test_a_copula_leaves_a_single_components_law_unchanged(dist, copula):
    """Alone, and in series with a component that cannot fail yet, which takes the copula's own route."""
    t = np.append(dist.support()[0] / 2, dist.ppf([1e-4, 0.4, 1 - 1e-6]))
    law = ms.Copula(*copula, [dist, stats.expon(loc=1e30)])
    for system in (ONE, ms.series(2)):
        assert ask("survival", system, law, t).values == pytest.approx(dist.sf(t), rel=1e-8, abs=0)
        assert ask("failure", system, law, t).values == pytest.approx(dist.cdf(t), rel=1e-8, abs=0)
        rates = dist.pdf(t[1:]) / dist.sf(t[1:])
        assert ask("hazard", system, law, t[1:]).values == pytest.approx(rates, rel=1e-8, abs=0)
    mean = dist.mean()
    assert ms.mean_lifetime(ONE, law) == pytest.approx(mean if mean < np.inf else np.inf, rel=1e-9)


def test_a_negative_clayton_copula_keeps_the_tail_of_a_parallel_system():
    assert ms.mean_lifetime(ms.parallel(2), ms.Copula("clayton", -0.9, [stats.lomax(0.8)] * 2)) == np.inf
    assert_true(ask("hazard", ms.parallel(2), ms.Copula("clayton", -0.9, [stats.expon()] * 2), [60]), 1)


@pytest.mark.parametrize("n", [2, 8])
def test_under_a_gumbel_copula_nothing_fails_before_the_margins_start(n):
    law = ms.Copula("gumbel", 2, [stats.expon(loc=1)] * n)
    rates = ms.hazard_rate(ms.series(n), [0, 0.5, 1, 2], law).values
    assert rates == pytest.approx([0, 0, np.sqrt(n), np.sqrt(n)], rel=1e-11, abs=0)


def test_under_a_gumbel_copula_a_hazard_rate_underflows_to_zero():
    law = ms.Copula("gumbel", 2, [stats.lognorm(0.1), stats.lognorm(0.1), stats.expon()])
    assert (ms.hazard_rate(ms.series(2), [0.001, 0.0225], law) < 1e-308).all()
    assert ms.hazard_rate(ms.parallel([1, 3]), 0.001, law) < 1e-300


@pytest.mark.parametrize(("family", "theta"), [("clayton", 1e-6), ("clayton", 1e-3), ("gumbel", 40), ("frank", 90)])
def test_the_frailty_holds_near_independence_and_near_equality(family, theta):
    t = [1e-3, 0.4, 2]
    with mp.workdps(80):
        expected = [float(1 - COPULA_FORMULAS[family](mp.mpf(theta), [mp.exp(-mp.mpf(x))] * 7)) for x in t]
    assert_true(ask("failure", ms.series(7), ms.Copula(family, theta, [stats.expon()] * 7), t), np.array(expected))


def test_independent_gaussian_pairs_multiply_far_into_the_tail():
    correlations = [0.8, 0.6, 0.4]
    expected = [np.prod([both_survive(rho, t) for rho in correlations]) for t in (5, 50)]
    law = ms.Copula("gaussian", pairs_matrix(correlations), [stats.expon()] * 6)
    assert_true(ask("survival", ms.series(6), law, [5, 50]), expected)


@pytest.mark.parametrize("either", [False, True])
def test_a_sampled_gaussian_copula_warns_and_finds_rare_events(either):
    correlations = [0.8, 0.75, 0.7, 0.65]
    system = ms.System.from_expression("1 & 2 | 3 & 4 | 5 & 6 | 7 & 8") if either else ms.series(8)
    pairs = np.array([[both_survive(rho, t) for t in (5, 12, 50)] for rho in correlations])
    expected = -np.expm1(np.log1p(-pairs).sum(axis=0)) if either else pairs.prod(axis=0)
    law = ms.Copula("gaussian", pairs_matrix(correlations), [stats.expon()] * 8)
    with pytest.warns(ms.MssigWarning, match="sampled"):
        found = ask("survival", system, law, [5, 12, 50])
    assert (abs(found.values - expected) < 4 * found.error).all()
    assert (found.error < 0.05 * found.values).all()


def pairs_in_series(correlations, t):
    """The survival of independent Gaussian pairs of unit exponentials, by Owen's T function."""
    z = -special.ndtri_exp(-np.asarray(t))
    return np.prod([special.ndtr(-z) - 2 * special.owens_t(z, np.sqrt((1 - r) / (1 + r))) for r in correlations], 0)


def test_the_mean_over_three_gaussian_factors_has_a_true_error():
    correlations = [0.5, 0.4, 0.3]
    expected, _ = integrate.quad(lambda t: pairs_in_series(correlations, t), 0, 20, epsabs=1e-12)
    law = ms.Copula("gaussian", pairs_matrix(correlations), [stats.expon()] * 6)
    assert_true(ask("mean", ms.series(6), law), expected, within=1e-6)


def test_sampled_gaussian_results_cover_at_their_stated_rate():
    rng = np.random.default_rng(0)
    misses = []
    for _ in range(30):
        correlations = rng.uniform(0.3, 0.85, 4)
        t = np.exp(rng.uniform(-4, 0, 2))
        with pytest.warns(ms.MssigWarning, match="sampled"):
            found = ask(
                "survival", ms.series(8), ms.Copula("gaussian", pairs_matrix(correlations), [stats.expon()] * 8), t
            )
        misses.extend(abs(found.values - pairs_in_series(correlations, t)) / found.error)
    assert np.mean(np.less(misses, 2)) > 0.87
    assert np.median(misses) > 0.3  # so the errors are not overstated either


def test_a_sampled_probability_near_one_is_as_certain_as_its_complement():
    correlations = [0.8, 0.75, 0.7, 0.65]
    law = ms.Copula("gaussian", pairs_matrix(correlations), [stats.expon()] * 8)
    with pytest.warns(ms.MssigWarning, match="sampled"):
        found = ask("failure", ms.series(8), law, [4])
    expected = pairs_in_series(correlations, [4])
    assert abs(1 - found.values - expected) < 4 * found.error < 0.1 * expected


def test_a_labelled_correlation_matrix_is_read_by_label():
    matrix = np.array([[1, 0.1, 0.2], [0.1, 1, 0.7], [0.2, 0.7, 1]])
    dists = dict.fromkeys("abc", stats.expon())
    array = xr.DataArray(matrix, coords={"i": list("abc"), "j": list("abc")}).sel(i=list("cab"), j=list("bca"))
    for labelled in (array, array.to_pandas(), pd.DataFrame(matrix), xr.DataArray(matrix)):
        assert ms.Copula("gaussian", labelled, dists).parameter.tolist() == matrix.tolist()
    with pytest.raises(ms.InputError, match="is labelled"):
        ms.Copula("gaussian", array.assign_coords(i=list("xab")), dists)


def test_a_stiff_chain_of_13_components_agrees_with_the_sweep():
    rates = [1e-2, *(1e-8 * (1 + i / 10) for i in range(12))]
    chain = ms.LoadSharing([[rate] * 13 for rate in rates])
    for quantity in ("survival", "failure", "hazard"):
        expected = ask(quantity, ms.k_out_of_n(2, 13), ms.Exponential(rates), [1e8, 1e9]).values
        assert_true(ask(quantity, ms.k_out_of_n(2, 13), chain, [1e8, 1e9]), expected)


def test_threads_leave_the_warning_filters_alone():
    law = ms.IID(stats.fisk(3), 5)
    ms.mean_lifetime(ms.bridge(), law)  # scipy adds filters as it is imported
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        means = set(pool.map(lambda _: float(ms.mean_lifetime(ms.bridge(), law)), range(16)))
    assert len(means) == 1
    assert warnings.filters == before
