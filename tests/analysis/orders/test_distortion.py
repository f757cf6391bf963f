import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing
from tests.analysis.orders import mp_curves

COPULAS = {
    "clayton": lambda theta, u: max(sum(x**-theta for x in u) - len(u) + 1, 0) ** (-1 / theta),
    "gumbel": lambda theta, u: mp.exp(-(sum((-mp.log(x)) ** theta for x in u) ** (1 / theta))),
    "frank": lambda theta, u: (
        -mp.log1p(mp.fprod(mp.expm1(-theta * x) for x in u) / mp.expm1(-theta) ** (len(u) - 1)) / theta
    ),
    "fgm": lambda theta, u: mp.fprod(u) * (1 + (len(u) > 1) * theta * mp.fprod(1 - x for x in u)),
}
RATIONAL = [("clayton", 1), ("clayton", "1/3"), ("fgm", -1), ("fgm", "1/2")]
OTHERS = [("clayton", 2), ("clayton", "2/5"), ("gumbel", "3/2"), ("frank", 4)]
STATEMENTS = ["st", "hr", "rh", "lr", "IFR", "DFR"]
PAIRS = st.lists(testing.systems(max_components=4), min_size=2, max_size=2)
VOTE = ms.k_out_of_n(2, 3)


def life(system, copula):
    family, theta = copula
    return mp_curves.under_copula(system, lambda u: COPULAS[family](mp_curves.exactly(Fraction(theta)), u))


def decide(name, systems, **options):
    return ms.is_smaller(*systems, name, **options) if name.islower() else ms.preserves(systems[0], name, **options)


def clayton(u):
    return 1 / (np.sum(1 / u) - len(u) + 1)


def test_the_worked_values_for_clayton():
    copula = ("clayton", 1)
    assert ms.distortion(ms.series(2), copula=copula).latex() == r"\frac{u}{2 - u}"
    for system, preserved in [(ms.series(2), [False, True]), (ms.parallel(2), [True, False]), (VOTE, [False, False])]:
        verdicts = [ms.preserves(system, name, copula=copula) for name in ("IFR", "DFR")]
        assert [(verdict.holds, verdict.exact) for verdict in verdicts] == [(holds, True) for holds in preserved]
    ((start, turn),) = ms.preserves(VOTE, copula=copula).details["ranges"]
    assert (start, round(float(turn), 6)) == (0, 0.573140)


@settings(max_examples=40)
@given(testing.systems(max_components=4), st.sampled_from([*RATIONAL, *OTHERS, ("clayton", "-1/4")]))
def test_a_distortion_is_the_survival_function_to_its_last_digit(system, copula):
    points = [1e-30, 0.01, 0.5, 1 - 1e-9]
    with mp.workdps(200):
        wanted = [float(life(system, copula).survival(-mp.log(mp.mpf(str(u))))) for u in points]
    assert ms.distortion(system, copula=copula)([0, *points, 1]) == pytest.approx([0, *wanted, 1], rel=1e-15, abs=0)


def test_the_gaussian_distortion_has_sheppards_value_at_one_half():
    assert ms.distortion(ms.series(2), copula=("gaussian", 0.5))([0, 0.5, 1]) == pytest.approx([0, 1 / 3, 1], rel=1e-12)


@settings(max_examples=60)
@given(PAIRS, st.sampled_from(RATIONAL + OTHERS), st.sampled_from(STATEMENTS))
def test_verdicts_agree_with_the_definitions(systems, copula, name):
    verdict = decide(name, systems, copula=copula)
    lives = [life(system, copula) for system in (systems if name.islower() else systems[:1])]
    if verdict:
        assert not mp_curves.breaks(name, lives, np.geomspace(1e-4, 20, 30))
        assert verdict.exact or "numerical" in verdict.reason
    else:
        with mp.workdps(mp_curves.DIGITS):
            assert mp_curves.breaks(name, lives, [-mp.log(mp_curves.exactly(u)) for u in reversed(verdict.witness)])
    assert verdict.exact or copula in OTHERS


@settings(max_examples=40)
@given(PAIRS, st.sampled_from([("fgm", 0), ("clayton", 0), ("gumbel", 1), ("frank", 0), ("gaussian", 0)]))
def test_the_independence_copula_gives_the_iid_verdicts(systems, copula):
    for name in STATEMENTS:
        under_copula, iid = decide(name, systems, copula=copula), decide(name, systems)
        assert (under_copula.holds, under_copula.exact, under_copula.witness) == (iid.holds, True, iid.witness)


@settings(max_examples=12)
@given(PAIRS, st.sampled_from(STATEMENTS))
def test_a_function_gives_the_verdicts_of_its_family(systems, name):
    assert decide(name, systems, copula=clayton).holds == decide(name, systems, copula=("clayton", 1)).holds


def test_a_formula_that_cancels_gives_no_false_no():
    def frank(u, v):
        return -np.log(1 + (np.exp(-3 * u) - 1) * (np.exp(-3 * v) - 1) / (np.exp(-3) - 1)) / 3

    for copula in (frank, ("frank", 3)):
        verdict = ms.preserves(ms.parallel(2), copula=copula)
        assert (verdict.holds, verdict.exact) == (True, False)


@pytest.mark.parametrize("copula", [("clayton", -1), lambda u: max(u[0] + u[1] - 1, 0)])
def test_the_countermonotone_copula_has_kinks_and_a_short_support(copula):
    # q is max(2u - 1, 0) in series and min(2u, 1) in parallel.
    assert ms.is_smaller(ms.series(2), ms.parallel(2), "lr", copula=copula)
    assert not ms.is_smaller(ms.parallel(2), ms.series(2), "st", copula=copula)
    assert [ms.preserves(ms.parallel(2), name, copula=copula).holds for name in ("IFR", "DFR")] == [True, False]


def test_a_violation_that_floats_cannot_see_is_found():
    # One part in 10^60 is a parallel system, which outlives the series and so lowers the hazard rate in the far tail.
    mixed = [1 - Fraction(1, 10**60), 0, Fraction(1, 10**60)]
    start, end = ms.preserves(mixed, copula=("frank", 1)).details["ranges"][0]
    assert start == 0
    assert 1e-21 < end < 1e-19


@pytest.mark.parametrize(
    ("system", "copula"), [(VOTE, ("clayton", 1 / 3)), (ms.series(3), ("gumbel", 2.5)), ([1], ("gaussian", 0.5))]
)
def test_a_power_of_u_can_make_a_verdict_exact(system, copula):
    assert ms.preserves(system, copula=copula).exact


def test_the_verdict_for_every_margin_is_that_under_one_law():
    law = ms.Copula("gaussian", 0.5, [stats.expon()] * 3)
    assert not ms.preserves(VOTE, copula=("gaussian", 0.5))
    assert not ms.has_ageing(VOTE, "IFR", lifetimes=law)


@pytest.mark.parametrize("copula", [("clayton", 1), ("frank", 2), None])
def test_a_distortion_is_saved_and_pickled(tmp_path, copula):
    q = ms.distortion(VOTE, copula=copula)
    value = q(0.3)
    ms.save(q, tmp_path / "q.json")
    for copy in (ms.load(tmp_path / "q.json"), pickle.loads(pickle.dumps(q))):
        assert (copy, copy(0.3), copy.latex()) == (q, value, q.latex())


@pytest.mark.parametrize(
    ("copula", "message"),
    [
        ("clayton", "family and its parameter"),
        (("claytn", 1), "must be one of"),
        (("clayton", -1), "at least -1/2"),
        (("gaussian", np.eye(3)), "exchangeable gaussian"),
        (lambda u, v: u * v, "array of 3 numbers"),
        (lambda u: u, "one number"),
        (lambda u: np.mean(u), "not a copula"),
        (lambda u: min(u[0], u[1]) * u[2], "not exchangeable"),
    ],
)
def test_a_bad_copula_is_named(copula, message):
    with pytest.raises(ms.InputError, match=message):
        ms.distortion(VOTE, copula=copula)


def test_options_that_do_not_go_together_are_refused():
    for options, message in [
        ({"lifetimes": stats.expon()}, "not both"),
        ({"criterion": "signature"}, "depends on no law"),
        ({"order": "mrl"}, "lifetimes="),
    ]:
        with pytest.raises(ms.InputError, match=message):
            ms.is_smaller(VOTE, VOTE, copula=("clayton", 1), **options)
    with pytest.raises(ms.InputError, match="between 0 and 1"):
        ms.distortion(VOTE)(2)


@pytest.mark.parametrize("rho", [-0.45, -0.1])
def test_a_negative_gaussian_distortion_has_the_orthant_probability_and_the_laws_tails(rho):
    assert ms.distortion(ms.series(3), copula=("gaussian", rho))(0.5) == pytest.approx(
        1 / 8 + 3 * np.arcsin(rho) / (4 * np.pi), rel=1e-12
    )
    t = np.array([1e-3, 0.5, 3, 20])
    by_real_factors = ms.survival_function(VOTE, t, ms.Copula("gaussian", rho, [stats.expon()] * 3)).values
    assert ms.distortion(VOTE, copula=("gaussian", rho))(np.exp(-t)) == pytest.approx(by_real_factors, rel=1e-11, abs=0)


def test_a_negative_gaussian_copula_leaves_a_random_component_unchanged():
    points = [0, 1e-200, 1e-9, 0.3, 1 - 1e-9, 1]
    shares = [ms.distortion(ms.k_out_of_n(k, 9), copula=("gaussian", -0.12))(points) for k in range(1, 10)]
    assert np.mean(shares, axis=0) == pytest.approx(points, rel=1e-11, abs=0)


def test_a_slight_fall_of_the_hazard_rate_is_seen_under_a_negative_gaussian_copula():
    verdict = ms.preserves(ms.bridge(), copula=("gaussian", -0.2))
    q = ms.distortion(ms.bridge(), copula=("gaussian", -0.2))
    late, early = (np.log(q(float(u) * 1.000001) / q(float(u))) for u in verdict.witness)
    assert late < early
    assert not ms.has_ageing(ms.bridge(), lifetimes=ms.Copula("gaussian", -0.2, [stats.expon(scale=50)] * 5))


def test_a_dear_law_with_one_margin_has_the_verdicts_of_its_copula():
    law = ms.Copula("clayton", -1 / 11, [stats.uniform(1, 2)] * 12)
    first, second = ms.k_out_of_n(2, 2), ms.k_out_of_n(5, 8)
    verdict = ms.is_smaller(first, second, lifetimes=law)
    of_first, of_second = (ms.survival_function(system, verdict.witness[0], law) for system in (first, second))
    assert of_first > of_second


def test_work_that_would_take_minutes_is_refused():
    with pytest.raises(ms.TooLargeError, match="near its least correlation"):
        ms.preserves(ms.k_out_of_n(2, 4), copula=("gaussian", -0.333333333))
    law = ms.Copula("clayton", -0.05, [stats.expon()] * 16)
    with pytest.raises(ms.InputError, match="no single common factor"):
        ms.has_ageing(ms.series(16), "DMRL", lifetimes=law)


def test_a_function_gives_no_value_and_no_yes_that_its_rounding_swamps():
    with pytest.raises(ms.InputError, match="cannot resolve"):
        ms.distortion(ms.parallel(60), copula=np.prod)(0.5)
    with pytest.raises(ms.InputError, match="cannot resolve"):
        ms.is_smaller(ms.series(2), ms.parallel(34), copula=np.min)
    assert ms.distortion(ms.parallel(60), copula=np.prod)(0.01) == pytest.approx(1 - 0.99**60)
