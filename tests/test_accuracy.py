import pickle
from fractions import Fraction

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import mssig as ms
from mssig.accuracy import Measured, largest_standard_error, shares, stacked, standard_errors

VALUES = np.array([0.25, 0.75])
COMPUTED = Measured(VALUES, np.array([1e-9, 3e-9]), "quadrature")
SAMPLED = Measured(VALUES, np.array([0.01, 0.02]), "sampling", 400, {"seed": 7})
EXACT = Measured(np.array([Fraction(1, 3)], dtype=object), None, "count")
TYPED = Measured(VALUES, None, None)

STATEMENTS = [
    (COMPUTED, {"method": "quadrature", "exact": False, "error": 3e-9}),
    (SAMPLED, {"method": "sampling", "exact": False, "samples": 400, "standard_error": 0.02, "seed": 7}),
    (EXACT, {"method": "count", "exact": True}),
    (TYPED, {"exact": False}),
]


@pytest.mark.parametrize(("measured", "attrs"), STATEMENTS)
def test_a_result_states_the_error_of_its_least_certain_entry(measured, attrs):
    assert measured.attrs == attrs


@pytest.mark.parametrize(("measured", "attrs"), STATEMENTS)
def test_a_statement_survives_the_way_out_and_back(measured, attrs):
    array = xr.DataArray(measured.values, attrs=attrs)
    assert Measured.stated_by(array).attrs == attrs
    assert Measured.stated_by(array).values.tolist() == measured.values.tolist()
    assert Measured.stated_by(xr.Dataset({"part": array}, attrs=attrs)).attrs == attrs


def test_entries_without_an_error_do_not_hide_the_others():
    assert Measured(np.zeros(3), np.array([np.nan, 2.0, np.inf]), "quadrature").largest_error == 2


def test_errors_add_in_a_sum_and_an_unknown_error_stays_unknown():
    total = np.array([1.0])
    assert COMPUTED.with_values(total, terms=2).widened(1e-9).largest_error == pytest.approx(7e-9, rel=1e-12, abs=0)
    assert TYPED.with_values(total, terms=2).error is None
    assert stacked([COMPUTED, TYPED]).error is None


def test_stacking_keeps_the_error_of_each_entry():
    both = stacked([COMPUTED, Measured(1 - VALUES, 5e-9, "quadrature")])
    assert both.values.tolist() == [[0.25, 0.75], [0.75, 0.25]]
    assert both.error.tolist() == [[1e-9, 3e-9], [5e-9, 5e-9]]


def test_one_sampled_part_makes_the_whole_stack_sampled():
    assert stacked([COMPUTED, SAMPLED]).attrs == stacked([SAMPLED, COMPUTED]).attrs == SAMPLED.attrs


def test_noise_is_a_bound_or_several_standard_errors():
    assert COMPUTED.noise(4) == 3e-9
    assert SAMPLED.noise(4) == 0.08


@pytest.mark.parametrize("p", [0.001, 0.05, 0.5, 0.9])
def test_two_standard_errors_of_a_share_cover_the_truth_nineteen_times_in_twenty(p):
    samples = 400
    hits = np.arange(samples + 1)
    found = shares(hits / samples, samples)
    covered = abs(found.values - p) <= 2 * found.error
    assert stats.binom.pmf(hits, samples, p)[covered].sum() > 0.94


def test_no_share_has_more_than_the_largest_standard_error():
    errors = standard_errors(np.linspace(0, 1, 101), 1000)
    assert errors.min() > 0
    assert 0.99 * largest_standard_error(1000) < errors.max() <= largest_standard_error(1000)


def test_only_a_sampled_number_shows_its_error():
    computed = Measured(np.array([0.5]), 1e-9, "quadrature").as_float()
    assert (repr(computed), computed.attrs["error"]) == ("0.5", 1e-9)
    estimate = Measured(np.array([0.5]), 0.02, "sampling", 400).as_float()
    assert repr(pickle.loads(pickle.dumps(estimate))) == "0.5 ± 0.02 (400 samples)"
    assert str(estimate) == repr(ms.Estimate(0.5)) == "0.5"
