"""What release 0.1.0 (commit 682d8ed) stored opens whole. It wrote the fixtures from `results` and `models`."""

import json
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import mssig as ms

FIXTURES = Path(__file__).parent / "fixtures" / "release-0.1.0"
MARGINS = [stats.weibull_min(2, scale=3), stats.lognorm(0.5), stats.uniform(1, 2)]
WORKING = [frozenset(members) for size in (3, 2, 1) for members in combinations([1, 2, 3], size)]


def laws():
    return {
        "iid": ms.IID(stats.gamma(2, loc=1), 3),
        "independent": ms.Independent(MARGINS),
        "exponential": ms.Exponential([1, "1/3", 1e-9]),
        "load sharing": ms.LoadSharing({(c, working): c + 3 - len(working) for working in WORKING for c in working}, 3),
        "clayton": ms.Copula("clayton", 2, MARGINS),
        "gaussian": ms.Copula("gaussian", [[1, 0.5, 0.2], [0.5, 1, 0.1], [0.2, 0.1, 1]], MARGINS),
        "orders": ms.FailureOrder({(1, 2, 3): "1/4", (3, 1, 2): "3/4"}),
        "tied sample": ms.Empirical([[1, 1, 2], [3, 2, 1], [2, 4, 2]], ties="random", seed=3),
    }


def models():
    systems = {
        "formula": ms.System.from_expression("1 & 2 | 3"),
        "network": ms.System.from_graph(nx.path_graph(5), [0, 4], failing="nodes"),
        "levels": ms.MultistateSystem.from_capacities([2, 1, 1], [2, 4]),
    }
    return {name: ms.Model(systems, {"pump": [1, 2], "valve": [3]}, law) for name, law in laws().items()}


def results():
    a, b = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    law = ms.Independent(MARGINS)
    return {
        "joint": ms.joint_signature(a, b, lifetimes=law),
        "survival": ms.survival_function(a, [0.5, 2], law),
        "decomposition": ms.decompose_reliability(a, b, times=([1, 2], 2), lifetimes=law),
        "estimate": ms.estimate_signature(a, samples=100, seed=1),
        "mean": ms.mean_lifetime(a, law),
        "sampled mean": ms.mean_lifetime(a, laws()["tied sample"]),
        "verdict": ms.preserves(a, "IFR"),
        "comparison": ms.compare(a, ms.k_out_of_n(2, 3)),
        "models": models(),
    }


@pytest.mark.parametrize("name", laws())
def test_a_written_model_gives_its_systems_types_and_law(name):
    stored, model = ms.read_model(FIXTURES / f"{name.replace(' ', '-')}.toml"), models()[name]
    assert dict(stored.systems) == dict(model.systems)
    assert {name: list(members) for name, members in stored.types.items()} == {"pump": [1, 2], "valve": [3]}
    assert stored.lifetimes == model.lifetimes


@pytest.mark.parametrize("suffix", [".json", ".nc"])
def test_saved_results_are_what_is_computed_today(suffix):
    stored, today = ms.load(FIXTURES / f"results{suffix}"), results()
    assert list(stored) == list(today)
    for name in ("joint", "survival", "decomposition", "estimate"):
        xr.testing.assert_allclose(stored[name].astype(float), today[name].astype(float), atol=1e-9)
    for name in ("mean", "sampled mean"):
        np.testing.assert_allclose(stored[name], today[name], rtol=1e-9)
    assert stored["sampled mean"].attrs["samples"] == 3
    assert (bool(stored["verdict"]), stored["verdict"].witness) == (bool(today["verdict"]), today["verdict"].witness)
    assert stored["comparison"].precedence.equals(today["comparison"].precedence)
    assert stored["models"] == today["models"]


def assert_contains(new, old):
    """All that the old document says is in the new one. A later release may add keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_contains(new[key], value)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair)
    else:
        assert new == old


@pytest.mark.parametrize("suffix", [".json", ".nc"])
def test_nothing_is_lost_by_opening_and_saving_again(tmp_path, suffix):
    ms.save(ms.load(FIXTURES / f"results{suffix}"), tmp_path / "again.json")
    old, new = (json.loads(path.read_text()) for path in (FIXTURES / "results.json", tmp_path / "again.json"))
    assert old["written_by"] == "0.1.0"
    assert_contains(new["result"], old["result"])
