"""The states in time of a system of independent binary components, all from one sweep."""

from itertools import product

import mpmath
import numpy as np
import pytest
from scipy import stats

import mssig as ms

CAPACITIES = {"a": 3, "b": 5, "c": 8, "d": 13, "e": 5}
RATES = {"e": 1e-9, "spare": 1.0, "d": 0.3, "c": 2.0, "b": 1e-3, "a": 7.0}
TIMES = [0, 1e-40, 1e-8, 0.7, 30, 104, 1e4, np.inf]


@pytest.mark.parametrize(
    ("law", "power"),
    [
        (ms.Exponential(RATES), 1),
        (ms.Independent({c: stats.weibull_min(2, scale=1 / rate) for c, rate in RATES.items()}), 2),
    ],
)
def test_each_state_is_within_its_stated_error_of_enumeration(law, power):
    system = ms.MultistateSystem.from_capacities(CAPACITIES)
    for t in TIMES:
        found = ms.state_probabilities(system, t, law)
        with mpmath.workdps(50):
            hazards = [(mpmath.mpf(t) * RATES[c]) ** power for c in CAPACITIES]
            rows = [(-mpmath.expm1(-hazard), mpmath.exp(-hazard)) for hazard in hazards]
            true = [mpmath.mpf(0)] * (system.m + 1)
            for x in product((0, 1), repeat=len(rows)):
                state = system.performances.index(np.dot(x, list(CAPACITIES.values())))
                true[state] += mpmath.fprod(row[s] for row, s in zip(rows, x, strict=True))
            for value, exact in zip(found.values, true, strict=True):
                assert abs(value - exact) <= found.attrs["error"] < 1e-13
                assert abs(value - exact) <= 1e-11 * exact + 1e-320
                assert not value or abs(value - exact) <= found.attrs["relative_error"] * value


def test_thousands_of_levels_need_no_diagram_of_their_own(monkeypatch):
    system = ms.MultistateSystem.from_capacities([2**i for i in range(12)])
    monkeypatch.delattr("mssig.diagrams.valued.ValuedDiagram.at_least")
    found = ms.state_probabilities(system, [np.log(2)], stats.expon())
    assert found.values == pytest.approx(np.full((4096, 1), 2.0**-12))


def test_dependent_components_are_not_taken_for_independent():
    system = ms.MultistateSystem.from_capacities([1, 2])
    law = ms.LoadSharing({1: [1, 5], 2: [1, 5]})
    one_left = (np.exp(-2) - np.exp(-5)) / 3
    assert ms.state_probabilities(system, 1, law).values[1:] == pytest.approx([one_left, one_left, np.exp(-2)])
