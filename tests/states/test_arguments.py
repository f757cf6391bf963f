"""The forms in which states, probabilities and rates may be given."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mssig as ms
from tests.state_oracle import Multistate

PAIR = Multistate.from_capacities({"a": [0, 1, 3], "b": [0, 2, 3]})
P = [Fraction(1, 10), Fraction(3, 10), Fraction(3, 5)]


def test_the_distribution_of_a_module_serves_as_a_component():
    module = ms.state_distribution(PAIR, P)
    outer = Multistate.from_expression("min(pair, c)", {"pair": module.performance, "c": [0, 2, 5]})
    flat = Multistate.from_expression("min(a + b, c)", {"a": [0, 1, 3], "b": [0, 2, 3], "c": [0, 2, 5]})
    assert ms.state_distribution(outer, {"pair": module, "c": P}).identical(ms.state_distribution(flat, P))


def test_probabilities_that_are_labelled_with_states_are_read_by_their_labels():
    observed = pd.Series([2] * 6 + [1] * 3 + [0]).value_counts(normalize=True)  # the commonest state comes first
    by_state = xr.DataArray(observed.values, {"state": observed.index.values})
    expected = ms.state_distribution(PAIR, P).values.astype(float)
    for p in (
        {"a": observed, "b": by_state},
        pd.DataFrame({"a": observed, "b": observed}),
        by_state,
        by_state.expand_dims(component=["b", "a"]),
    ):
        assert ms.state_distribution(PAIR, p).values == pytest.approx(expected)


def test_a_generator_may_be_a_labelled_table():
    rows = np.array([[-4, 0, 4], [1, -1, 0], [0, 0.5, -0.5]])
    for table in (pd.DataFrame(rows), pd.DataFrame(rows).iloc[[2, 0, 1], ::-1], xr.DataArray(rows)):
        assert ms.Degradation({"a": table}) == ms.Degradation({"a": rows})


def test_a_level_takes_a_state_vector_and_no_other_mapping():
    level = PAIR.decompose()[2]
    assert [level({"a": 1, "b": state}) for state in range(3)] == [0, 1, 1]
    with pytest.raises(ms.InputError, match="unknown component"):
        level({"a>=2": 0})


def test_the_keys_of_a_mapping_without_state_0_are_a_working_set():
    capacities = {"a": 2, "b": 1, "c": 1}
    plant = Multistate.from_capacities(capacities, [2, 4])
    assert (plant(capacities), plant(dict.fromkeys("bc")), plant({"a": 0, "b": 0, "c": 1})) == (2, 1, 0)
    with pytest.raises(ms.InputError, match="no value"):
        plant({"a": 0})
