import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import mssig as ms
from mssig.lifetimes.margins import Margin, is_distribution, log_complement, log_survivals

new_style = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy's new-style distributions")


class LomaxByCdf(stats.rv_continuous):
    """It has no formula for the survival function, so scipy subtracts."""

    def _cdf(self, x):
        return 1 - (1 + x) ** -3

    def _pdf(self, x):
        return 3 * (1 + x) ** -4


SURVIVALS = {
    "rare exponential": (stats.expon(scale=1e9), lambda t: mp.exp(-t / 10**9), [1e-12, 1, 1e9, 1e13]),
    "gamma": (stats.gamma(2), lambda t: (1 + t) * mp.exp(-t), [1e-10, 1, 700, 730, 745, 5000]),
    "weibull": (stats.weibull_min(0.5), lambda t: mp.exp(-mp.sqrt(t)), [1e-30, 1, 1e8]),
    "lognormal": (stats.lognorm(1), lambda t: mp.ncdf(-mp.log(t)), [1e-3, 1, 1e20]),
    "bounded": (stats.uniform(1, 2), lambda t: (3 - t) / 2, [1, 1 + 2**-40, 3 - 2**-40]),
    "subtracting": (LomaxByCdf(a=0)(), lambda t: (1 + t) ** -3, [1, 100, 1e6, 1e30]),
}


@pytest.mark.parametrize("name", SURVIVALS)
def test_log_survival_has_its_digits_at_both_ends(name):
    dist, survival, times = SURVIVALS[name]
    with mp.workdps(60):
        expected = [float(mp.log(survival(mp.mpf(t)))) for t in times]
    assert Margin(dist).logsf(times) == pytest.approx(expected, rel=1e-13, abs=0)


def test_outside_the_support_survival_is_sure_or_impossible():
    margin = Margin(stats.uniform(1, 2))
    assert margin.logsf([0, 3, 4, np.inf]).tolist() == [0, -np.inf, -np.inf, -np.inf]
    assert margin.logpdf([0, 4]).tolist() == [-np.inf, -np.inf]


def test_time_at_inverts_the_log_survival():
    hazards = np.array([1e-100, 1e-9, 0.5, 1, 600])
    assert Margin(stats.weibull_min(2)).time_at(-hazards) == pytest.approx(np.sqrt(hazards), rel=1e-13, abs=0)


@pytest.mark.parametrize("dist", [stats.gamma(0.3), stats.beta(2, 3), stats.fisk(3)])
def test_many_quantiles_at_once_are_those_of_scipy(dist):
    probabilities = np.random.default_rng(0).uniform(1e-4, 1 - 1e-4, 30_000)
    np.testing.assert_allclose(Margin(dist).ppf(probabilities), dist.ppf(probabilities), rtol=1e-10)


def test_log_complement_has_its_digits_at_both_ends():
    logs = [-1e-100, -1e-9, -0.69, -0.7, -50, -200]
    with mp.workdps(150):
        expected = [float(mp.log(1 - mp.exp(x))) for x in logs]
    assert log_complement(np.array(logs)) == pytest.approx(expected, rel=1e-15, abs=0)


def test_one_law_is_one_margin_however_it_is_written():
    assert len({Margin(d) for d in (stats.gamma(2), stats.gamma(a=2.0), stats.gamma(2, 0, scale=1))}) == 1
    assert Margin(stats.expon) == Margin(stats.expon())
    assert Margin(stats.gamma(2)) != Margin(stats.gamma(2, scale=3))
    assert Margin(LomaxByCdf(a=0, name="expon")()) != Margin(stats.expon())


def test_stacks_follow_the_order_of_the_components():
    margins = [Margin(stats.expon(scale=scale)) for scale in (1, 0.5, 1)]
    rates = np.array([[1], [2], [1]])
    t = np.array([1.0, 3])
    assert log_survivals(margins, t) == pytest.approx(-rates * t)
    assert np.stack([margin.logpdf(t) for margin in margins]) == pytest.approx(np.log(rates) - rates * t)


@pytest.mark.parametrize(
    ("dist", "cause"),
    [
        (3, "must be a scipy.stats distribution"),
        (stats.poisson(2), "is discrete"),
        (stats.gamma, "lacks its parameters"),
        (stats.gamma([1, 2]), "arrays as parameters"),
        (stats.gamma(-1), "outside its range"),
    ],
)
def test_what_is_no_lifetime_is_refused_with_the_cause(dist, cause):
    with pytest.raises(ms.InputError, match=cause):
        Margin(dist)


@new_style
def test_new_style_distributions_serve_if_they_are_continuous():
    assert Margin(stats.exp(stats.Normal())).logsf(1.0) == pytest.approx(np.log(0.5))
    assert not is_distribution(stats.Normal)
    with pytest.raises(ms.InputError, match="is discrete"):
        Margin(stats.Binomial(n=3, p=0.5))
