"""Small probabilities keep their digits, and a sampled result's 95% interval covers about 95%."""

import json
import pickle
from collections import defaultdict
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import stats

import mssig as ms

PLANT = ms.MultistateSystem.from_levels([ms.bridge(), ms.series([1, 2, 4, 5])])


@pytest.mark.parametrize("t", [1e-9, 1.8e-7, 1, 200])
@pytest.mark.parametrize("form", [lambda system: system, ms.signature], ids=["system", "signature"])
def test_every_state_keeps_its_digits(t, form):
    found = ms.state_probabilities(form(ms.MultistateSystem.from_function(len, 3)), t, stats.expon())
    p, q = mpmath.exp(-t), -mpmath.expm1(-t)
    exact = [float(mpmath.binomial(3, j) * p**j * q ** (3 - j)) for j in range(4)]
    assert found.attrs["relative_error"] < 1e-10
    np.testing.assert_allclose(found, exact, rtol=found.attrs["relative_error"])


def test_a_state_that_is_rare_beside_both_neighbours():
    system = ms.MultistateSystem.from_levels([ms.series([1]), ms.series([1, 2])])
    table = ms.survival_signature(system, types={"a": [1], "b": [2]})
    laws = {"a": stats.expon(), "b": stats.expon(scale=1e20)}
    for found in ms.state_probabilities(system, 1, ms.Exponential([1, 1e-20])), ms.state_probabilities(table, 1, laws):
        assert found.values[1] == pytest.approx(np.exp(-1) * 1e-20, rel=1e-12, abs=0)


@pytest.mark.parametrize(("link", "p"), [(1 - 2.0**-50, 0.5), (0.9, 0.7), (0.5, 1e-9), (1 - 2.0**-40, 1 - 2.0**-30)])
def test_each_cause_of_unreliability_keeps_its_digits(link, p):
    found = ms.split_unreliability(ms.ProbabilisticSystem(ms.bridge(), link), p)
    exact = ms.split_unreliability(ms.ProbabilisticSystem(ms.bridge(), Fraction(link)), Fraction(p))
    for cause in ("components", "links", "total"):
        assert found[cause].item() == pytest.approx(float(exact[cause].item()), rel=1e-13, abs=0)
        assert abs(Fraction(found[cause].item()) - exact[cause].item()) <= found[cause].attrs["error"] < 1e-13


@pytest.mark.parametrize(("dist", "exact"), [(stats.expon(), 1.5), (stats.pareto(1), np.inf)])
def test_a_mean_is_a_float_that_states_its_error(dist, exact, tmp_path):
    mean = ms.mean_lifetime(ms.parallel(2), dist)
    assert mean == pytest.approx(exact, rel=0, abs=mean.attrs["error"])
    assert mean.attrs["error"] < 1e-8
    assert repr(mean) == f"{mean}" == repr(float(mean))
    assert json.dumps(mean) == json.dumps(float(mean))
    ms.save(mean, tmp_path / "mean.json")
    for copy in ms.load(tmp_path / "mean.json"), pickle.loads(pickle.dumps(mean)):
        assert (copy, copy.attrs) == (mean, mean.attrs)


def results_under(law, joint, table):
    """Each sampled result, from a law, a joint signature and a survival signature."""
    masses = ms.marginal_signature(joint, 1)
    parts = ms.decompose_reliability(PLANT, times=(0.3, 0.1), lifetimes=law)
    return {
        "marginal": masses,
        "tail": ms.tail_from_signature(joint),
        "masses": ms.signature_from_tail(ms.tail_from_signature(joint)),
        "lifted": ms.equivalent_signature(joint, 6),
        "survival": ms.survival_function(PLANT, 0.3, law),
        "states": ms.state_probabilities(PLANT, 0.2, law),
        "expected state": ms.expected_state(PLANT, 0.2, law),
        "mean": ms.mean_lifetime(PLANT, law),
        "time in state": ms.mean_time_in_state(PLANT, law),
        "residual life": ms.mean_residual_life(PLANT, 0.05, law),
        "by type": ms.reliability_by_type(table, 0.5, stats.expon()),
        "printed reliability": ms.reliability(masses, 0.6),
        **{name: parts[name] for name in ("direct", "mixture", "residual", "order_statistics")},
    }


def coverage(truth, sampled):
    """For each result, how often the interval holds the entry that varies most. One error is stated for them all."""
    covered = defaultdict(list)
    misses = defaultdict(list)
    for results in sampled:
        for name, found in results.items():
            miss = np.ravel(np.asarray(found, dtype=float) - np.asarray(truth[name], dtype=float))
            misses[name].append(miss)
            covered[name].append(abs(miss) <= 1.96 * found.attrs["standard_error"])
    return {name: np.mean(covered[name], axis=0)[np.std(misses[name], axis=0).argmax()] for name in truth}


def test_intervals_cover_95_percent():
    law = ms.Exponential([1, 2, 3, 4, 5])
    truth = results_under(law, ms.joint_signature(PLANT), ms.survival_signature(ms.bridge()))
    sampled = (
        results_under(
            ms.Empirical(law.sample(400, seed=seed)),
            ms.estimate_joint_signature(PLANT, samples=400, seed=seed)["estimate"],
            ms.estimate_survival_signature(ms.bridge(), samples=400, seed=seed)["estimate"],
        )
        for seed in range(200)
    )
    found = coverage(truth, sampled)
    assert found.pop("lifted") >= 0.9  # it states an upper bound
    # A share of 200 at 95% has the standard error 1.5%.
    assert {name: share for name, share in found.items() if not 0.9 <= share <= 0.99} == {}


def test_intervals_from_a_sampled_signature_in_time_cover_95_percent():
    def results(masses):
        return {
            "mean": ms.mean_lifetime(masses, law),
            "survival": ms.survival_function(masses, 0.5, law),
            "hazard": ms.hazard_rate(masses, 0.5, law),
            "residual life": ms.mean_residual_life(masses, 0.5, law),
            "joint": ms.joint_reliability(masses, times=0.5, lifetimes=law),
        }

    law = ms.LoadSharing(lambda component, working: 1 + 1 / len(working), 3)
    system = ms.System.from_expression("1 & 2 | 3")
    sampled = (results(ms.estimate_signature(system, samples=400, seed=seed)["estimate"]) for seed in range(200))
    found = coverage(results(ms.signature(system)), sampled)
    assert {name: share for name, share in found.items() if not 0.9 <= share <= 0.99} == {}
