"""Distributions that users write themselves, against closed forms."""

import math

import numpy as np
import pytest
from scipy import special, stats

import mssig as ms
from tests.lifetimes.test_far_tails import ONE, ask, assert_true

NEW_STYLE = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="this scipy has no new-style distributions")


def own(**formulas):
    """One component on the positive times, with these hooks of `rv_continuous`."""

    def as_method(formula):
        return lambda self, x: formula(x)

    family = type("Own", (stats.rv_continuous,), {f"_{name}": as_method(f) for name, f in formulas.items()})
    return ms.IID(family(a=0, name="own"), 1)


@pytest.mark.parametrize(("share", "mode", "width"), [(0.3, 1000, 1), (1e-7, 1000, 0.1), (1e-10, 300, 0.05)])
@pytest.mark.parametrize("with_cdf", [False, True])
def test_a_late_and_narrow_mode_is_found(share, mode, width, with_cdf):
    late = stats.norm(mode, width)
    formulas = {"pdf": lambda x: (1 - share) * np.exp(-x) + share * late.pdf(x)}
    if with_cdf:
        formulas["cdf"] = lambda x: (share - 1) * np.expm1(-x) + share * late.cdf(x)
    law = own(**formulas)
    t = np.array([5, 100, mode + width])
    assert_true(ask("survival", ONE, law, t), (1 - share) * np.exp(-t) + share * late.sf(t))
    assert_true(ask("mean", ONE, law), 1 - share + share * mode)


@NEW_STYLE
def test_a_rare_part_of_a_mixture_counts():
    mixture = stats.Mixture([stats.Normal(mu=100, sigma=5), stats.Normal(mu=5000, sigma=1)], weights=[1 - 1e-8, 1e-8])
    assert_true(ask("mean", ONE, ms.IID(mixture, 1)), 100 + 4900e-8)


def test_a_histogram_of_many_bins_has_the_density_of_each():
    rng = np.random.default_rng(1)
    counts, edges = np.histogram(rng.gamma(2, 1e4, 20_000), 500)
    law = ms.IID(stats.rv_histogram((counts, edges), density=False), 1)
    middles = (edges[:-1] + edges[1:]) / 2
    beyond = counts[::-1].cumsum()[::-1] - counts / 2
    assert_true(ask("survival", ONE, law, middles), beyond / counts.sum(), within=1e-8)
    assert ask("hazard", ONE, law, middles).values == pytest.approx(counts / np.diff(edges) / beyond, rel=1e-8)


@pytest.mark.parametrize(
    "formulas",
    [
        {"pdf": lambda x: x * math.exp(-x)},
        {"pdf": lambda x: x * np.exp(-x) if x > 0 else 0},
        {"cdf": lambda x: 1 - (1 + x) * math.exp(-x)},
        {"sf": lambda x: (1 + x) * math.exp(-x)},
        {"logpdf": lambda x: np.log(x) - x},
    ],
)
def test_any_one_formula_serves_even_if_it_takes_no_arrays(formulas):
    law = own(**formulas)
    t = np.array([0.5, 3, 9])
    assert_true(ask("survival", ONE, law, t), special.gammaincc(2, t))
    assert_true(ask("mean", ONE, law), 2)


def test_a_survival_function_of_ones_own_keeps_a_heavy_tail():
    law = own(cdf=lambda x: 1 - (1 + x) ** -1.25, sf=lambda x: (1 + x) ** -1.25)
    assert_true(ask("survival", ONE, law, [1e40]), 1e-50)
    assert_true(ask("mean", ONE, law), 4)


def test_a_hazard_rate_without_a_density_is_not_understated_at_a_singular_start():
    found = ask("hazard", ONE, own(cdf=lambda x: 1 - np.exp(-(x**0.4))), [1e-20, 1e-50])
    assert abs(found.values[0] - 0.4e12) <= found.error[0] < 1e-3 * 0.4e12
    assert np.isnan(found.values[1])


def test_a_distribution_without_a_formula_is_refused():
    with pytest.raises(ms.InputError, match="needs a method _pdf, _cdf or _sf"):
        ms.survival_function(ONE, 1, own())
