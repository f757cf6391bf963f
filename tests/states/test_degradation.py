"""Markov components against the enumeration of their states in high precision."""

from fractions import Fraction
from itertools import product
from math import inf

import mpmath as mp
import numpy as np
import pytest

import mssig as ms
from tests.state_oracle import Multistate, case_of, distribution

STATES = {"a": 2, "b": 3, "c": 1}
AMOUNTS = {"a": [0, 1, 2], "b": [0, 1, 2, 3], "c": [0, 2]}
CASE = case_of(
    lambda _: Multistate.from_expression("min(a + c, b)", AMOUNTS), STATES, lambda x: min(x["a"] + 2 * x["c"], x["b"])
)
LAWS = {
    "plain": {"a": [1, 2], "b": [0.5, 0.25, 3], "c": [0.75]},
    "equal": {"a": [1, 1], "b": [1, 1, 1], "c": [1]},
    "nearly equal": {"a": [1, 1 + 2**-40], "b": [1, 1 - 2**-45, 1], "c": [1]},
    "tiny": {"a": [1e-9, 2e-9], "b": [1e-9, 1e-9, 3e-9], "c": [1e-12]},
    "stiff": {"a": [1e-6, 1e7], "b": [1e8, 1, 1e-5], "c": [1e3]},
    "skips": {"a": [[0, 0, 0], [1, -1, 0], [2, 3, -5]], "b": [1, 2, 3], "c": [1]},
}


@pytest.fixture(autouse=True)
def _precision():
    with mp.workdps(120):
        yield


def generator(rates):
    if isinstance(rates[0], list):
        return mp.matrix(rates)
    matrix = mp.zeros(len(rates) + 1)
    for j, rate in enumerate(rates, 1):
        matrix[j, j - 1] = mp.mpf(str(rate))
        matrix[j, j] = -matrix[j, j - 1]
    return matrix


def in_states(rates, t):
    rows = {label: mp.expm(generator(given) * t).tolist()[-1] for label, given in rates.items()}
    return distribution(CASE, rows)


def time_left(rates, level):
    """From each vector, the mean time until the system is below the level, by the equations of first steps."""
    left = {}
    for x in sorted(CASE.table):
        moves = [
            (generator(rates[label])[x[i], k], (*x[:i], k, *x[i + 1 :]))
            for i, label in enumerate(STATES)
            for k in range(x[i])
        ]
        works = CASE.table[x] >= level
        left[x] = (1 + sum(rate * left[y] for rate, y in moves)) / sum(rate for rate, _ in moves) if works else 0
    return left


def assert_close(result, expected, rel):
    """The stated error is true, and each value is also right to its own size."""
    for found, truth in zip(result.values.flat, np.ravel(expected), strict=True):
        assert abs(found - truth) <= min(result.attrs["error"], rel * truth + 1e-300)


def test_the_worked_values():
    system = Multistate.from_function(lambda x: min(x[1], max(x[2], x[3])), 3, states=2)
    law = ms.Degradation([[1, 2]] * 3)
    shares = ms.state_probabilities(system, 0.5, law)
    assert shares.values == pytest.approx([0.175075991, 0.604040511, 0.220883498], abs=1e-9)
    assert ms.joint_reliability(system, times=(0.8, 0.3), lifetimes=law) == pytest.approx(0.348866823, abs=1e-9)


@pytest.mark.parametrize("name", LAWS)
def test_state_probabilities_survival_and_hazard_have_true_errors(name):
    rates, law = LAWS[name], ms.Degradation(LAWS[name])
    for t in (1e-7, 0.7, 3e4):
        shares = in_states(rates, t)
        survival = [sum(shares[j:]) for j in (1, 2, 3)]
        assert_close(ms.state_probabilities(CASE.system, t, law), shares, 1e-12)
        assert_close(ms.survival_function(CASE.system, t, law), survival, 1e-12)
        assert_close(ms.expected_state(CASE.system, t, law), sum(survival), 1e-12)
        step = mp.mpf("1e-50")
        later = in_states(rates, t + step)
        hazards = [(1 - sum(later[j:]) / survival[j - 1]) / step for j in (1, 2, 3)]
        assert_close(ms.hazard_rate(CASE.system, t, law), hazards, 1e-9)


@pytest.mark.parametrize("name", LAWS)
def test_means_have_true_errors(name):
    rates, law = LAWS[name], ms.Degradation(LAWS[name])
    left = [time_left(rates, level) for level in (1, 2, 3)]
    assert_close(ms.mean_lifetime(CASE.system, law), [of_level[2, 3, 1] for of_level in left], 1e-12)
    t = 40
    rows = [mp.expm(generator(rates[label]) * t).tolist()[-1] for label in STATES]
    chance = {x: mp.fprod(row[s] for row, s in zip(rows, x, strict=True)) for x in CASE.table}
    lives = [sum(chance[x] * of[x] for x in of) / sum(chance[x] for x in of if of[x]) for of in left]
    assert_close(ms.mean_residual_life(CASE.system, t, law), lives, 1e-10)


@pytest.mark.parametrize("name", ["plain", "stiff", "skips"])
@pytest.mark.parametrize("times", [(0.9, 0.5, 0.1), (0.5, 0.9, 0.1), (0.3, 0.3, 0)])
def test_joint_reliability_equals_a_walk_over_the_vectors(name, times):
    rates = LAWS[name]
    chance, now = {(2, 3, 1): mp.mpf(1)}, mp.mpf(0)
    for t, level in sorted(zip(times, (1, 2, 3), strict=True)):
        steps = [mp.expm(generator(rates[label]) * (t - now)) for label in STATES]
        moved = {y: 0 for y, state in CASE.table.items() if state >= level}
        for x, y in product(chance, moved):
            moved[y] += chance[x] * mp.fprod(step[i, k] for step, i, k in zip(steps, x, y, strict=True))
        chance, now = moved, mp.mpf(t)
    law = ms.Degradation(rates)
    assert_close(ms.joint_reliability(CASE.system, times=times, lifetimes=law), sum(chance.values()), 1e-12)
    levels = CASE.system.decompose()[::-1]
    assert_close(ms.joint_reliability(*levels, times=times[::-1], lifetimes=law), sum(chance.values()), 1e-12)


def test_with_repair_states_are_availabilities_and_first_passages_are_refused():
    rates = {"a": [[-9e6, 0, 9e6], [2**-20, -(2**-20), 0], [0, 1, -1]], "b": [1, 2, 3], "c": [[-4, 4], [1, -1]]}
    law = ms.Degradation(rates)
    for t in (1e-5, 2.0, 50.0):
        assert_close(ms.state_probabilities(CASE.system, t, law), in_states(rates, t), 1e-12)
    assert ms.expected_state(ms.series(["c"]), inf, law) == pytest.approx(0.8, rel=1e-15)
    for call in (ms.survival_function, ms.hazard_rate, ms.mean_residual_life):
        with pytest.raises(ms.InputError, match="{a, c} are repaired.*ms.state_probabilities"):
            call(CASE.system, 1, law)
    for call in (ms.mean_lifetime, ms.mean_time_in_state):
        with pytest.raises(ms.InputError, match="first passage"):
            call(ms.series(["c"]), law)
    with pytest.raises(ms.InputError, match="first passage"):
        ms.joint_reliability(CASE.system, times=(1, 1, 1), lifetimes=law)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_residual_lives_at_many_times_in_any_order_have_their_closed_form(unit):
    # Two stages of one rate: S(t) = (1 + t) e^-t, so the residual life is (2 + t) / (1 + t).
    t = np.array([700, 0, 1e-200, 3, 3, 1e5, *np.linspace(0.01, 9, 40)])
    level = Multistate.from_capacities([[0, 1, 2]], [1])
    found = ms.mean_residual_life(level, t * unit, ms.Degradation([[1 / unit] * 2]))
    errors = abs(found.values[0] / (unit * (2 + t) / (1 + t)) - 1)
    assert errors.max() <= found.attrs["relative_error"] < 1e-8
    assert errors[t < 10].max() < 1e-13


def test_a_state_that_is_never_left_gives_an_infinite_mean():
    law = ms.Degradation([[[0, 0, 0], [0, 0, 0], [1, 3, -4]]])
    system = Multistate.from_capacities([[0, 1, 2]])
    assert ms.mean_lifetime(system, law).values == pytest.approx([inf, 0.25])
    assert ms.state_probabilities(system, inf, law).values == pytest.approx([0.25, 0.75, 0])


def test_with_one_rate_each_it_is_the_exponential_law():
    law, same = ms.Degradation([1, [2], [[0, 0], [3, -3]], 4, 5]), ms.Exponential([1, 2, 3, 4, 5])
    assert ms.signature(ms.bridge(), lifetimes=law, exact=True)[1] == Fraction(807, 5005)
    assert ms.hazard_rate(ms.bridge(), [0, 1], law).identical(ms.hazard_rate(ms.bridge(), [0, 1], same))
    assert law.sample(3, seed=1).identical(same.sample(3, seed=1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ms.Degradation({"a": [[0, 0], [1, -2]]}), "Row 1 of the generator of component 'a' sums to -1"),
        (lambda: ms.Degradation({"a": [[0, 0], [-1, 1]]}), "from state 1 to state 0 must be positive"),
        (lambda: ms.Degradation({"a": [[0, 0], [1, -1, 0]]}), "must be square"),
        (lambda: ms.Degradation({"a": [1, 0]}), "from state 2 must be positive"),
        (lambda: ms.Degradation({"a": []}), "no rates"),
        (lambda: ms.mean_lifetime(ms.series(1), ms.Degradation([[1, 2]])), "0..1 in the system, and 0..2 in the law"),
        (lambda: ms.mean_lifetime(CASE.system, ms.Degradation({"a": [1, 2]})), "no law for the components {b, c}"),
        (lambda: ms.mean_lifetime(CASE.system, ms.Exponential(STATES)), "ms.Degradation"),
        (lambda: ms.signature(ms.series(1), lifetimes=ms.Degradation([[1, 2]])), "one time of failure"),
        (lambda: ms.Degradation([[1, 2]]).sample(2), "one time of failure"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(ms.InputError, match=message):
        call()


def test_the_means_of_the_levels_that_can_last_for_ever_are_infinite():
    # a stays in state 1 for ever, and b fails. The levels are the totals 1, 2, 3 and 4.
    system = ms.MultistateSystem.from_capacities({"a": [0, 1, 2], "b": 2})
    law = ms.Degradation({"a": [[0, 0, 0], [0, 0, 0], [0, 1e6, -1e6]], "b": 1e-3})
    means = ms.mean_lifetime(system, law)
    first = 1 / (1e6 + 1e-3)
    assert means.values == pytest.approx([float("inf"), 1e3 + 1e-6 - first, 1e3, first], rel=1e-12)
