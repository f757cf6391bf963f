"""A printed signature or table gives what its system gives."""

from fractions import Fraction
from itertools import permutations, product

import mpmath
import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms

BRIDGE = "0, 1/5, 3/5, 1/5, 0"
TYPES = {"side": [1, 2, 4, 5], "middle": [3]}
LAWS = {"side": stats.weibull_min(2), "middle": stats.expon(scale=3)}
BY_COMPONENT = ms.Independent({c: LAWS[name] for name, members in TYPES.items() for c in members})
PLANT = ms.MultistateSystem.from_levels([ms.bridge(), ms.series([1, 2, 4, 5])])
PAIR = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
TIMES = [0, 1e-7, 0.4, 2, 12]
OF_TIME = [ms.survival_function, ms.hazard_rate, ms.mean_residual_life, ms.state_probabilities, ms.expected_state]


@st.composite
def typed_pairs(draw, most=5):
    n = draw(st.integers(1, most))
    paths = st.lists(st.sets(st.integers(1, n), min_size=1), min_size=1, max_size=4)
    a, b = (ms.System.from_paths(draw(paths), components=n) for _ in range(2))
    names = draw(st.lists(st.sampled_from("xyz"), min_size=n, max_size=n))
    return a, b, {name: [c for c in range(1, n + 1) if names[c - 1] == name] for name in "xyz"}


def agree(found, expected):
    """Within the errors that the two state, which must be small."""
    slack = found.attrs["error"] + expected.attrs["error"]
    assert slack < 1e-5
    assert getattr(found, "dims", ()) == getattr(expected, "dims", ())
    np.testing.assert_allclose(found, expected, rtol=0, atol=slack)


@pytest.mark.parametrize(
    "printed",
    [BRIDGE, [0, 0.2, 0.6, 0.2, 0], ms.signature(ms.bridge()), ms.tail_signature(ms.bridge())],
    ids=["text", "list", "result", "tail"],
)
def test_every_form_of_a_signature_has_the_reliability(printed):
    assert ms.reliability(printed, "9/10") == Fraction(12231, 12500)
    assert ms.unreliability(printed, 1e-12) == pytest.approx(2e-24, rel=1e-11, abs=0)
    assert ms.reliability_polynomial(printed).coefficients == (0, 0, 2, 2, -5, 2)


@given(typed_pairs(), st.lists(st.fractions(0, 1, max_denominator=9), min_size=3, max_size=3))
@settings(max_examples=25)
def test_tables_give_the_reliability_of_their_systems(case, chances):
    system, _, types = case
    by_type = dict(zip(types, chances, strict=True))
    by_component = {c: by_type[name] for name, members in types.items() for c in members}
    table = ms.survival_signature(system, types=types)
    assert ms.reliability(table, by_type) == ms.reliability(system, by_component)
    assert ms.unreliability(table, by_type) == ms.unreliability(system, by_component)
    assert ms.reliability_polynomial(table) == ms.reliability_polynomial(system)
    for function in (ms.minimal_signature, ms.maximal_signature):
        assert function(ms.signature(system)).equals(function(system))


def test_a_mixed_signature_has_fractions_in_its_polynomial():
    # A quarter of the series p^2, and three quarters of the parallel 2p - p^2.
    assert ms.minimal_signature("1/4, 3/4").values.tolist() == [Fraction(3, 2), Fraction(-1, 2)]
    assert ms.maximal_signature("1/4, 3/4").values.tolist() == [Fraction(1, 2), Fraction(1, 2)]


def test_a_large_signature_keeps_its_digits():
    system = ms.consecutive(3, 150)
    q = np.array([0, 1e-40, 0.01, 0.5, 1])
    found = ms.unreliability(ms.signature(system), q)
    exact = [float(ms.unreliability(system, Fraction(x))) for x in q]
    np.testing.assert_allclose(found, exact, rtol=1e-12)
    np.testing.assert_allclose(found, exact, rtol=0, atol=found.attrs["error"])


def test_a_typed_table_may_hold_text():
    # Coolen and Coolen-Maturi's system of six nodes.
    rows = [[0, 0, 0, 0], [0, 0, "1/9", "1/3"], [0, 0, "4/9", "2/3"], [1, 1, 1, 1]]
    assert ms.reliability(xr.DataArray(rows, dims=["a", "b"]), {"a": "1/2", "b": "1/2"}) == Fraction(1, 4)


@pytest.mark.parametrize(
    "law",
    [
        stats.weibull_min(3),
        ms.Copula("clayton", 2, [stats.expon()] * 6),
        ms.LoadSharing(lambda component, working: 6 / len(working), 7),
    ],
)
def test_signatures_in_time_under_exchangeable_laws(law):
    for function in OF_TIME:
        agree(function(ms.signature(PLANT), TIMES, law), function(PLANT, TIMES, law))
    agree(ms.mean_lifetime(BRIDGE, law), ms.mean_lifetime(ms.bridge(), law))
    agree(ms.mean_time_in_state(ms.signature(PLANT), law), ms.mean_time_in_state(PLANT, law))
    times = ([0.2, 0.9], [0, 0.5, 0.9])
    expected = ms.joint_reliability(PLANT, times=times, lifetimes=law)
    for table in (ms.joint_signature(PLANT), ms.joint_survival_signature(*PLANT.decompose())):
        agree(ms.joint_reliability(table, times=times, lifetimes=law), expected)


@pytest.mark.parametrize("system", [PLANT, ms.ProbabilisticSystem(ms.bridge(), 0.9)], ids=["levels", "links"])
def test_tables_in_time_with_a_law_for_each_type(system):
    table = ms.survival_signature(system, types=TYPES)
    for function in OF_TIME:
        agree(function(table, TIMES, LAWS), function(system, TIMES, BY_COMPONENT))
    agree(ms.mean_lifetime(table, LAWS), ms.mean_lifetime(system, BY_COMPONENT))


def test_a_mixed_system_far_in_its_tail():
    # Pr(T > t) = 3/2 e^-t - 1/2 e^-2t, which underflows at 2000.
    assert ms.hazard_rate("1/4, 3/4", [0, 2000], stats.expon()).values == pytest.approx([0.5, 1])
    assert ms.mean_residual_life("1/4, 3/4", [0, 2000], stats.expon()).values == pytest.approx([1.25, 1])
    assert np.isnan(ms.hazard_rate("1/4, 3/4", 2, stats.uniform()))
    assert ms.mean_lifetime("1/4, 3/4", stats.pareto(1)) == np.inf
    assert ms.mean_lifetime("1, 0", stats.pareto(1)) == pytest.approx(2)


def test_reliability_by_type_passes_through_underflow():
    hours = np.arange(8761)
    found = ms.reliability_by_type(ms.survival_signature(ms.parallel(3)), hours, stats.weibull_min(3, scale=500))
    for hour in (0, 1, 500, 2000, 4400, 4470, 8760):
        p = mpmath.exp(-((mpmath.mpf(hour) / 500) ** 3))
        assert found.values[hour] == pytest.approx(float(3 * p - 3 * p**2 + p**3), rel=1e-11, abs=1e-310)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ms.mean_lifetime(BRIDGE, ms.Exponential([1, 2, 3, 4, 5])), "not exchangeable"),
        (lambda: ms.survival_function(BRIDGE, 1, ms.IID(stats.expon(), 4)), "has only 4"),
        (lambda: ms.reliability("1/2, 1/2", [0.1, 0.2]), "does not tell the components apart"),
        (lambda: ms.reliability("1/2, 1/2", {1: 0.1, 2: 0.2}), "does not tell its components apart"),
        (lambda: ms.reliability("1/2, 1/3", 0.5), "sums to"),
        (lambda: ms.reliability(ms.minimal_signature(ms.series(2)), 0.5), "must be a signature"),
        (lambda: ms.reliability(ms.joint_signature(*PAIR), 0.5), "marginal_signature"),
        (lambda: ms.reliability(ms.joint_survival_signature(*PAIR), 0.5), "two systems"),
        (lambda: ms.reliability(ms.survival_signature(ms.bridge(), types=TYPES), {"side": 1}), "middle"),
        (lambda: ms.mean_lifetime(xr.DataArray([0, 1, 0.5, 1], dims="pump"), stats.expon()), "falls"),
        (lambda: ms.joint_reliability(BRIDGE, BRIDGE, times=(1, 1), lifetimes=stats.expon()), "joint signature"),
        (lambda: ms.minimal_signature(ms.estimate_signature(ms.bridge(), samples=10)["estimate"]), "an estimate"),
        (lambda: ms.reliability(ms.barlow_proschan(ms.bridge()), 0.5), "must be a signature"),
        (lambda: ms.residual_signature(BRIDGE, 4), "surely failed by failure number 4"),
        (lambda: ms.equivalent_signature([[0, 1], [0, 0]], 1), "at least 2"),
        (lambda: ms.equivalent_signature([[0, 1], [0, 1]], 3), "sums to 2"),
    ],
)
def test_what_a_table_cannot_answer_is_refused(call, cause):
    with pytest.raises(ms.InputError, match=cause):
        call()


@given(typed_pairs(), st.integers(0, 3))
@settings(max_examples=25)
def test_the_equivalent_joint_signature_adds_irrelevant_components(case, added):
    a, b, _ = case
    systems = (a, b, a & b)
    n = a.n + added
    expected = ms.joint_signature(*(system.with_components(n) for system in systems))
    assert ms.equivalent_signature(ms.joint_signature(*systems), n).equals(expected)
    rounded = ms.equivalent_signature(ms.joint_signature(*systems, exact=False), n)
    assert abs(rounded - expected).max() <= rounded.attrs["error"]


@given(typed_pairs())
@settings(max_examples=25)
def test_the_residual_signature_counts_the_orders_that_survive(case):
    system = case[0]
    fatal = [next(k for k in range(system.n + 1) if not system(order[k:])) for order in permutations(system.components)]
    for failures in range(max(fatal)):
        later = [k - failures for k in fatal if k > failures]
        expected = [Fraction(later.count(k), len(later)) for k in range(1, system.n - failures + 1)]
        assert ms.residual_signature(system, failures).values.tolist() == expected


@given(typed_pairs())
@settings(max_examples=40)
def test_the_joint_survival_signature_equals_enumeration(case):
    a, b, types = case
    table = ms.joint_survival_signature(a, b, types=types)
    assert table.dims == ("x_1", "y_1", "z_1", "x_2", "y_2", "z_2")
    orders = list(product(*map(permutations, types.values())))
    counts = np.zeros(table.shape, dtype=object)
    for order in orders:
        sizes = np.ndindex(table.shape[:3])
        sets = [[c for members, size in zip(order, each, strict=True) for c in members[:size]] for each in sizes]
        counts += np.outer([a(s) for s in sets], [b(s) for s in sets]).reshape(table.shape)
    assert (table.values * len(orders) == counts).all()
    one_type = ms.joint_survival_signature(a, b)
    assert (one_type.values == ms.joint_tail_signature(a, b).values[::-1, ::-1]).all()


@given(typed_pairs())
@settings(max_examples=12)
def test_the_joint_survival_signature_gives_the_joint_reliability(case):
    a, b, types = case
    laws = {"x": stats.expon(), "y": stats.weibull_min(2), "z": stats.uniform(0, 2)}
    law = ms.Independent({c: laws[name] for name, members in types.items() for c in members})
    times = ([0.3, 1], [0, 0.3, 0.7, 3])
    found = ms.joint_reliability(ms.joint_survival_signature(a, b, types=types), times=times, lifetimes=laws)
    agree(found, ms.joint_reliability(a, b, times=times, lifetimes=law))


def test_the_worked_joint_survival_signature():
    table = ms.joint_survival_signature(*PAIR, types={"a": [1, 2], "b": [3]}).values
    between = {place: entry for place, entry in np.ndenumerate(table) if 0 < entry < 1}
    assert between == dict.fromkeys([(0, 1, 1, 0), (1, 1, 1, 0), (2, 0, 1, 0), (2, 1, 1, 0)], Fraction(1, 2))


def test_the_brake_of_walter_aslett_and_coolen():
    links = [("s", "M"), ("s", "H"), ("H", "P3"), ("H", "P4")]
    for i in "1234":
        links += [("M", f"C{i}"), (f"C{i}", f"P{i}"), (f"P{i}", "t")]
    brake = ms.System.from_graph(nx.Graph(links), terminals=["s", "t"], failing="nodes")
    types = {name: [c for c in brake.components if c[0] == name] for name in "MHCP"}
    table = ms.survival_signature(brake, types=types)
    assert table.sel(M=0, H=1, P=[1, 2]).values.tolist() == [[Fraction(1, 2), Fraction(5, 6)]] * 5
    rates = {"M": 1, "H": 2, "C": 3, "P": 5}
    found = ms.mean_lifetime(table, {name: stats.expon(scale=1 / rate) for name, rate in rates.items()})
    agree(found, ms.mean_lifetime(brake, ms.Exponential({c: rates[c[0]] for c in brake.components})))


@pytest.mark.parametrize("kind", [list, np.array])
def test_a_signature_in_rounded_floats_serves_where_the_result_is_a_float(kind):
    thirds = kind([1 / 3, 2 / 3, 0])
    assert ms.reliability(thirds, 0.9) == pytest.approx(0.9 * 0.99, rel=1e-14)
    assert ms.mean_lifetime(thirds, stats.expon()) == pytest.approx(2 / 3, rel=1e-10)
    with pytest.raises(ms.InputError, match="as fractions"):
        ms.reliability_polynomial(thirds)
    with pytest.raises(ms.InputError, match="sums to"):
        ms.reliability(kind([0.3333, 0.6666, 0]), 0.9)
