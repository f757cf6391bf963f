import numpy as np
import pytest
from scipy import stats

import mssig as ms
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.families import FAMILIES
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.failure_orders.time_grid import PanelGrid, factor_rule
from mssig.lifetimes.margins import Margin


def grid_of(dists, coupling=None):
    margins = tuple(map(Margin, dists))
    law = JoinedMargins(tuple(range(len(margins))), margins, coupling or Coupling())
    mixture = factor_rule(law)
    return None if mixture is None else PanelGrid(law, mixture, pointwise=False)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (stats.expon(scale=1e9), stats.expon(scale=1e3), 1 / (1 + 1e6)),
        (stats.weibull_min(0.2), stats.weibull_min(0.2, scale=32), 2 / 3),
        (stats.uniform(0, 2), stats.uniform(1, 2), 7 / 8),
        (stats.lomax(0.5), stats.lomax(1.5), 1 / 4),
        (stats.norm(0, 1), stats.norm(1, 1), stats.norm.cdf(0.5**0.5)),
        (stats.uniform(5, 1e-3), stats.uniform(0, 10), 0.49995),
    ],
    ids=["small rates", "infinite densities", "shifted supports", "heavy tails", "negative times", "a narrow law"],
)
def test_the_first_fails_first_with_its_known_probability_within_the_stated_error(first, second, expected):
    found = grid_of([first, second]).integrate(lambda grid: grid.total(grid.density[0] * grid.working[1]))
    assert abs(found.values - expected) <= found.error < 1e-9


def test_averaging_over_the_factor_keeps_each_margin_whole():
    grid = grid_of([stats.expon(), stats.weibull_min(2)], FAMILIES["clayton"](2.0, 2))
    found = grid.integrate(lambda values: values.total(values.density))
    assert abs(found.values - 1).max() <= found.error < 1e-8


def test_pieces_accumulate_the_density_to_the_distribution_function():
    misses = []

    def compute(grid):
        carried = 0
        for _, piece in grid.pieces(1, 40):
            carried, failed = piece.accumulated(piece.density, carried)
            misses.append(abs(failed - piece.failed).max())
        return grid.total(grid.density)

    grid_of([stats.gamma(3), stats.lognorm(1)]).integrate(compute)
    assert len(misses) > 4
    assert max(misses) < 1e-12


def test_a_copula_of_several_factors_has_no_grid():
    correlations = np.array([[1, 0.5, -0.3, 0.1], [0.5, 1, 0.2, -0.4], [-0.3, 0.2, 1, 0.3], [0.1, -0.4, 0.3, 1]])
    assert grid_of([stats.expon()] * 4, FAMILIES["gaussian"](correlations, 4)) is None


@pytest.mark.parametrize("shift", [8760, -3, 1e15])
def test_mass_within_one_float_of_a_shifted_origin_is_resolved(shift):
    # The rates of T^0.1 are 1 and 1/2.
    law = ms.Independent([stats.weibull_min(0.1, loc=shift), stats.weibull_min(0.1, shift, 1024)])
    found = ms.signature(ms.series([1]), lifetimes=law)
    assert abs(found.values - [2 / 3, 1 / 3]).max() <= found.attrs["error"] < 1e-11


def test_mass_within_one_float_of_the_end_of_a_support_is_in_the_error():
    found = ms.signature(ms.series([1]), lifetimes=ms.Independent([stats.beta(1, 0.1), stats.beta(1, 0.05)]))
    assert abs(found.values - [2 / 3, 1 / 3]).max() <= found.attrs["error"] < 0.05


def test_tiny_first_and_last_entries_keep_their_digits():
    rates = [1, 10**10, 2 * 10**10, 3]
    law = ms.Independent([stats.expon(scale=1 / rate) for rate in rates])
    for system in ms.series([1]) | ms.series([4]), ms.series([2]) & ms.series([3]):
        expected = ms.signature(system, lifetimes=ms.Exponential(rates), exact=True).values.astype(float)
        assert 0 < expected[expected > 0].min() < 1e-18
        assert ms.signature(system, lifetimes=law).values == pytest.approx(expected, rel=1e-6, abs=0)


class Noisy(stats.rv_continuous):
    def _cdf(self, t):
        return t + 1e-9 * t * (1 - t) * np.sin(1e13 * t)

    def _ppf(self, probability):
        return probability


def test_the_refinement_of_a_noisy_margin_ends_with_a_true_error():
    grid = grid_of([Noisy(a=0, b=1)(), stats.uniform(0, 2)])
    found = grid.integrate(lambda values: values.total(values.density[0] * values.working[1]))
    assert grid.panels.size < 1000
    assert abs(found.values - 3 / 4) <= found.error < 1e-5


def test_a_steep_margin_beside_a_flat_one_takes_few_panels_under_a_gaussian_copula():
    margins = [stats.weibull_min(5, scale=1000), stats.expon(scale=1e4)] * 2
    assert grid_of(margins, FAMILIES["gaussian"](0.5, 4)).panels.size < 100
