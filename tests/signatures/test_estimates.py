import re
import runpy
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.systems.system import source_of
from tests import oracle


def grid(side, **options):
    return ms.System.from_graph(nx.grid_2d_graph(side, side), [(0, 0), (side - 1, side - 1)], **options)


def assert_lasts_as_defined(system, seed):
    source = source_of(system)
    lives = np.random.default_rng(seed).integers(0, 6, (len(source.variables), 30))
    alive = [[{v for v, life in zip(source.variables, c, strict=True) if life >= t} for t in range(6)] for c in lives.T]
    assert source.endurance(lives).tolist() == [max(t for t in range(6) if system(sets[t])) for sets in alive]


@given(testing.system_pairs(), st.integers(0, 99))
def test_a_formula_lasts_as_long_as_its_definition_says(pair, seed):
    assert_lasts_as_defined(pair[0] | (pair[1] & ms.k_out_of_n(2, 3)).dual(), seed)


@given(st.integers(0, 999), st.booleans(), st.sampled_from(["edges", "nodes", "both"]), st.integers(2, 4))
def test_a_network_lasts_as_long_as_its_definition_says(seed, directed, failing, terminals):
    graph = nx.gnm_random_graph(7, 9, seed=seed, directed=directed)
    nx.add_path(graph, [0, 5, 2, 6, 3, 1])
    graph.remove_edges_from([(0, 1), (0, 5), (5, 0)])  # so that perfect nodes alone never join the terminals
    nx.add_path(graph, [0, 4, 5])
    ends = range(2 if directed else terminals)
    system = ms.System.from_graph(graph, ends, failing=failing, perfect=[[], [0], [0, 1, 5]][seed % 3])
    assert_lasts_as_defined(system, seed)
    assert_lasts_as_defined(system.dual() & ms.series(["extra"]), seed)


@pytest.mark.parametrize(
    "system",
    [
        ms.consecutive(2, 9, circular=True),
        ms.weighted([3, 1, 4, 1, 5], 8),
        ms.weighted([2**60 + 1, 2**60, 1], 2**60 + 1),
        ms.System.from_function(lambda s: 1 in s and len(s) > 2, 6),
        ms.System.from_graph(nx.path_graph(2), [0], failing="nodes", perfect=()),
    ],
    ids=["automaton", "weights", "huge weights", "function", "one terminal"],
)
def test_every_other_source_lasts_as_long_as_its_definition_says(system):
    assert_lasts_as_defined(system, 0)


def covered(estimates, exact):
    """The share of the entries that are neither 0 nor 1 with the exact value within 1.96 standard errors."""
    truth = np.asarray(exact, dtype=float)
    inside = [abs(e.estimate.values - truth) <= 1.96 * e.standard_error.values for e in estimates]
    return np.mean([hit[(truth > 0.02) & (truth < 0.98)] for hit in inside])


def test_signature_estimates_cover_at_their_stated_rate():
    system = grid(4)
    estimates = [ms.estimate_signature(system, samples=1000, seed=seed) for seed in range(150)]
    assert covered(estimates, ms.signature(system)) == pytest.approx(0.95, abs=0.02)


def test_joint_estimates_cover_at_their_stated_rate():
    pair = ms.consecutive(2, 7), ms.bridge()
    estimates = [ms.estimate_joint_signature(*pair, samples=1000, seed=seed) for seed in range(150)]
    assert covered(estimates, oracle.joint_signature(pair)) == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("link", [None, "4/5"])
def test_survival_estimates_cover_at_their_stated_rate(link):
    system = ms.consecutive(3, 9) if link is None else ms.ProbabilisticSystem(ms.consecutive(3, 9), link)
    types = {"a": [1, 5], "b": [2, 4, 6, 8], "c": [3, 7, 9]}
    estimates = [ms.estimate_survival_signature(system, types=types, samples=500, seed=seed) for seed in range(150)]
    assert estimates[0].estimate.dims == ("a", "b", "c")
    assert covered(estimates, ms.survival_signature(system, types=types)) == pytest.approx(0.95, abs=0.02)


def test_a_multistate_system_is_estimated_level_by_level():
    system = ms.MultistateSystem.from_capacities([3, 2, 2, 1, 1], [3, 7])
    for estimator, exact in [
        (ms.estimate_signature, ms.signature),
        (ms.estimate_survival_signature, ms.survival_signature),
        (ms.estimate_joint_signature, ms.joint_signature),
    ]:
        result, truth = estimator(system, seed=3), exact(system, exact=False)
        assert result.estimate.coords.equals(truth.coords)
        assert (abs(result.estimate - truth) < 4 * result.standard_error).all()


def test_an_entry_never_seen_does_not_look_certain():
    system = grid(5)
    result, truth = ms.estimate_signature(system, samples=200, seed=0), ms.signature(system, exact=False)
    unseen = (result.estimate == 0) & (truth > 0)
    assert unseen.any()
    assert (2 * result.standard_error > truth)[unseen].all()


def test_no_diagram_is_needed():
    with ms.set_limits(diagram_width=1, function_calls=1):
        box = ms.System.from_function(lambda working: len(working) >= 150, 200)
        assert ms.estimate_signature(box, samples=20, seed=0).estimate.sel(k=51) == 1
        network = ms.System.from_graph(nx.complete_graph(40))
        assert ms.estimate_signature(network, samples=50, seed=0).estimate.sel(k=slice(39, 742)).sum() == pytest.approx(
            1
        )


def estimates(executor):
    system, options = grid(4), {"samples": 3000, "seed": 11, "executor": executor}
    types = {"a": system.components[:5], "b": system.components[5:]}
    return [
        ms.estimate_signature(system, **options),
        ms.estimate_joint_signature(ms.consecutive(2, 6), ms.bridge(), **options),
        ms.estimate_survival_signature(system, types=types, **options),
    ]


def assert_same_as_alone(executor):
    for spread, alone in zip(estimates(executor), estimates(None), strict=True):
        assert spread.identical(alone)


@pytest.mark.parametrize("workers", [1, 3])
def test_threads_change_nothing(workers):
    with ThreadPoolExecutor(workers) as pool:
        assert_same_as_alone(pool)


def test_a_process_pool_changes_nothing_and_says_what_it_cannot_send():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        assert_same_as_alone(pool)
        with pytest.raises(ms.InputError, match="top level of a module"):
            ms.estimate_signature(ms.System.from_function(lambda s: bool(s), 3), executor=pool)


def test_a_dask_cluster_changes_nothing_and_runs_the_manuals_example(tmp_path):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster) as client:
        assert_same_as_alone(client.get_executor())
        with pytest.raises(ms.InputError, match="get_executor"):
            ms.estimate_signature(ms.bridge(), executor=client)
        (example,) = re.findall(
            r"```python\n(.*?)```", Path("docs/estimates.md").read_text(encoding="utf-8"), re.DOTALL
        )
        local, replaced = re.subn(r"tcp://[\w.:]+", cluster.scheduler_address, example)
        assert replaced == 1
        (tmp_path / "example.py").write_text(local)
        assert runpy.run_path(tmp_path / "example.py")["result"]["estimate"].sum() == pytest.approx(1)


def test_the_recorded_seed_repeats_a_run_and_another_seed_does_not():
    first = ms.estimate_signature(grid(4), samples=500)
    assert first.identical(ms.estimate_signature(grid(4), samples=500, seed=first.attrs["seed"]))
    assert not first.equals(ms.estimate_signature(grid(4), samples=500, seed=first.attrs["seed"] + 1))


@pytest.mark.parametrize("options", [{"samples": 0}, {"samples": 2.5}, {"seed": -1}, {"seed": "x"}])
def test_bad_options_are_named(options):
    with pytest.raises(ms.InputError, match=next(iter(options))):
        ms.estimate_signature(ms.bridge(), **options)
