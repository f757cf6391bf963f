import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

import mssig as ms
from mssig.testing.laws import lifetimes
from tests.lifetimes import references

NEW_STYLE = hasattr(stats, "make_distribution")
THREE = [stats.expon(), stats.weibull_min(2), stats.lognorm(1)]


@given(lifetimes())
def test_a_generated_law_can_be_pasted_back_and_pickled(law):
    assert eval(repr(law)) == law == pickle.loads(pickle.dumps(law))


@pytest.mark.parametrize(
    "law",
    [
        ms.IID(stats.make_distribution(stats.gamma)(a=2) if NEW_STYLE else stats.gamma(2), ["a", 1]),
        ms.Independent(THREE),
        ms.LoadSharing(lambda c, working: c / len(working), 30),
        ms.FailureOrder({(1, 2): 0.3, (2, 1): 0.7}),
        ms.Empirical([[1, 2], [4, 3]]),
        ms.Copula("Gumbel", 2, THREE),
    ],
    ids=lambda law: type(law).__name__,
)
def test_a_seed_fixes_the_sample(law):
    sample = law.sample(40, seed=3)
    assert sample.dims == ("sample", "component") and sample.component.values.tolist() == list(law.components)
    assert sample.equals(law.sample(40, seed=3)) and not sample.equals(law.sample(40, seed=4))


@pytest.mark.parametrize(
    ("family", "theta", "n"),
    [("clayton", 3, 3), ("clayton", -0.5, 3), ("gumbel", 2.5, 3), ("frank", 6, 3), ("frank", -5, 2), ("fgm", -1, 3)],
)
def test_samples_follow_the_survival_copula(family, theta, n):
    law = ms.Copula(family, theta, THREE[:n])
    sample = law.sample(100_000, seed=1).values
    for at in [0.5, 0.7, 0.9], [0.1, 1.2, 0.3], [1.0, 0.0, 0.0]:
        assert (sample > at[:n]).all(axis=1).mean() == pytest.approx(references.joint_survival(law, at[:n]), abs=0.006)


@pytest.mark.parametrize("rate", [lambda c, on: c + 3 * (1 not in on), {1: [1, 5, 2], 2: [2, 1, 1], 3: [3, 9, 1]}])
def test_load_sharing_samples_follow_the_law_of_the_orders(rate):
    law = ms.LoadSharing(rate, 3)
    drawn = law.sample(50_000, seed=1).values.argsort(axis=1) + 1
    for order, chance in references.orders(law).items():
        assert (drawn == order).all(axis=1).mean() == pytest.approx(float(chance), abs=0.01)


def test_tables_of_every_kind_give_the_same_empirical_law():
    law = ms.Empirical([[1, 2], [4, 3]], components=["a", "b"])
    frame = pd.DataFrame({"b": [2, 3], "a": [1, 4]})
    assert law == ms.Empirical(frame) == ms.Empirical(frame.to_dict("list"))
    assert ms.Empirical(frame, ["a", "b"]).samples.tolist() == [[1, 2], [4, 3]]
    assert ms.Empirical(law.sample(5, seed=1).T).components == ("a", "b")
    assert ms.Empirical(pd.DataFrame([[1, 2]])).components == (1, 2)


def test_ties_are_broken_evenly_and_keep_their_times():
    law = ms.Empirical(np.ones((4000, 2)), ties="random")
    assert ms.relative_quality(law).sel(A="{1}").item() == pytest.approx(0.5, abs=0.03)
    assert ms.mean_lifetime(ms.series(2), law) == 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ms.Empirical([[1, 2, 3], [5, 4, 5]]), r"row 2 .*\{1, 3\} tie at 5.0.*ties='random'"),
        (lambda: ms.Empirical([[1, np.nan]]), "row 1 .*component 2"),
        (lambda: ms.Empirical([[1, 2], [3]]), "rows of one length"),
        (lambda: ms.Empirical([[1, 2]], components=3), "2 columns for 3"),
        (lambda: ms.IID(stats.poisson(2), 3), "discrete"),
        (
            lambda: ms.Independent({"a": getattr(stats, "Binomial", stats.binom)(n=3, p=0.5)}),
            "component 'a' is discrete",
        ),
        (lambda: ms.IID(stats.weibull_min, 2), "lacks its parameters"),
        (lambda: ms.IID(stats.expon(scale=-1), 2), "outside its range"),
        (lambda: ms.IID(stats.expon(scale=[1, 2]), 2), "arrays as parameters"),
        (lambda: ms.Exponential({1: 1, 2: 0}), "component 2 must be positive"),
        (lambda: ms.Exponential([1, float("inf")]), "finite"),
        (lambda: ms.LoadSharing(lambda c, on: len(on) - 1, 2), r"component 1 while \{1\} work must be positive"),
        (lambda: ms.LoadSharing({1: [1, 2], 2: [1]}), "Component 2 needs a list of 2"),
        (lambda: ms.LoadSharing({(1, (1, 2)): 1}), "no rate for component 1"),
        (lambda: ms.FailureOrder({(1, 2): "1/2", (2, 1): "1/3"}), "sum to 5/6"),
        (lambda: ms.FailureOrder({(1, 2): 0.5, (2, 2): 0.5}), "exactly once"),
        (lambda: ms.Copula("clayton", -0.6, THREE), "at least -1/2"),
        (lambda: ms.Copula("gumbel", 0.9, THREE), "at least 1"),
        (lambda: ms.Copula("frank", -1, THREE), "at least 0"),
        (lambda: ms.Copula("fgm", 1.1, THREE), "between -1 and 1"),
        (lambda: ms.Copula("gaussian", -0.5, THREE), "strictly between -0.5 and 1"),
        (lambda: ms.Copula("gaussian", [[1, 0.9, 0], [0.9, 1, 0.9], [0, 0.9, 1]], THREE), "positive definite"),
        (lambda: ms.Copula("claytn", 1, THREE), "Did you mean 'clayton'"),
        (lambda: ms.signature(ms.bridge(), lifetimes=ms.Independent(THREE)), r"no law for the components \{4, 5\}"),
        (lambda: ms.signature(ms.series(3), lifetimes=ms.Independent(THREE), exact=True), "no exact fractions"),
        (lambda: ms.relative_quality(stats.expon()), "ms.IID"),
        (lambda: ms.mean_lifetime(ms.series(1), ms.FailureOrder({(1,): 1})), "no times"),
        (lambda: ms.survival_function(ms.series(1), [1, -1], stats.expon()), "at least 0"),
        (lambda: ms.joint_reliability(ms.series(1), ms.series(2), times=[1], lifetimes=THREE[0]), "each of the 2"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ms.InputError, match=message):
        make()
