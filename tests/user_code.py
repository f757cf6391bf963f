"""What users write, for test_typing.py. mypy must report each line marked `rejected`, with that code, and no other."""

from fractions import Fraction
from pathlib import Path
from typing import assert_type

import networkx as nx
import numpy as np
import xarray as xr
from scipy import stats

import mssig as ms


def systems_and_signatures() -> None:
    bridge = assert_type(ms.bridge(), ms.System)
    assert_type(ms.System.from_expression("a & b | c"), ms.System)
    assert_type(ms.series(["pump", "valve"]), ms.System)
    assert_type(ms.weighted({"a": 2, "b": 1.5, "c": "1/2"}, 2), ms.System)
    assert_type(ms.System.from_graph(nx.path_graph(3), terminals=[0, 2]), ms.System)
    plant = assert_type(ms.MultistateSystem.from_capacities([2, 1, 1], demands=[2, 4]), ms.MultistateSystem)
    assert_type(ms.signature(bridge), xr.DataArray)
    assert_type(ms.joint_signature(plant), xr.DataArray)
    assert_type(ms.joint_signature(bridge, ms.k_out_of_n(3, 5)), xr.DataArray)
    assert_type(ms.survival_signature(bridge, types={"sides": [1, 2, 4, 5], "middle": [3]}), xr.DataArray)
    assert_type(ms.estimate_signature(bridge, samples=100, seed=1), xr.Dataset)


def laws() -> None:
    pair = ms.series(2)
    rates = {1: 0.5, 2: 2.0}
    named_rates = {"pump": 1, "valve": 2}
    assert_type(ms.signature(pair, lifetimes=ms.Exponential(rates)), xr.DataArray)
    assert_type(ms.signature(pair, lifetimes=ms.Exponential([1, "1/2"]), exact=True), xr.DataArray)
    assert_type(ms.Exponential(named_rates).sample(10, seed=np.random.default_rng(1)), xr.DataArray)
    assert_type(ms.Exponential(np.array([1.0, 2.0])), ms.Exponential)
    assert_type(ms.Exponential(named_rates.values()), ms.Exponential)
    assert_type(ms.Exponential(2 * rate for rate in rates.values()), ms.Exponential)
    assert_type(ms.Degradation({"pump": [1, 2], "valve": 0.5}), ms.Degradation)
    assert_type(ms.MarshallOlkin({(1,): 1, (1, 2): 0.5}), ms.MarshallOlkin)
    assert_type(ms.Model({"pair": pair}, lifetimes=stats.expon()), ms.Model)
    assert_type(ms.Independent({1: stats.expon(), 2: stats.weibull_min(2)}), ms.Independent)
    assert_type(ms.IID(stats.expon(), 2), ms.IID)
    assert_type(ms.relative_quality(ms.Exponential(rates)), xr.DataArray)


def in_time() -> None:
    bridge = ms.bridge()
    counter = ms.MultistateSystem.from_function(len, 5)
    law: ms.Lifetimes = ms.Exponential([1, 2, 3, 4, 5])
    times: ms.Times = np.linspace(0, 1, 3)
    assert_type(ms.survival_function(bridge, 0.5, law), xr.DataArray)
    assert_type(ms.survival_function(bridge, times, stats.weibull_min(2)), xr.DataArray)
    assert_type(ms.hazard_rate(bridge, np.float32(0.5), law), xr.DataArray)
    assert_type(ms.state_probabilities(counter, [0, 0.5, "3/4"], law), xr.DataArray)
    assert_type(ms.expected_state(counter, xr.DataArray([0.5], dims="hour"), law), xr.DataArray)
    assert_type(ms.mean_lifetime(bridge, stats.expon()), ms.Estimate)
    assert_type(ms.mean_lifetime(counter, law), xr.DataArray)
    assert_type(ms.joint_reliability(bridge, ms.series(5), times=(0.5, times), lifetimes=law), xr.DataArray)
    assert_type(ms.decompose_reliability(bridge, times=0.5, lifetimes=law), xr.Dataset)
    assert_type(ms.reliability_by_type(ms.survival_signature(bridge), times, {"working": stats.expon()}), xr.DataArray)


def at_probabilities() -> None:
    pair = ms.series(2)
    assert_type(ms.reliability(pair, 0.9), float)
    assert_type(ms.reliability(pair, {1: 0.9, 2: 0.8}), float)
    assert_type(ms.reliability(pair, {1: 1, 2: 0.8}), float)
    assert_type(ms.reliability(pair, 1), Fraction)
    assert_type(ms.reliability(pair, "9/10"), Fraction)
    assert_type(ms.reliability(pair, {1: Fraction(1, 2), 2: Fraction(1, 3)}), Fraction)
    assert_type(ms.reliability(pair, np.linspace(0, 1, 3)), xr.DataArray)
    assert_type(ms.reliability(ms.MultistateSystem.from_function(len, 2), 0.9), xr.DataArray)
    assert_type(ms.unreliability(ms.ProbabilisticSystem(pair, 0.9), 1e-9), float)
    assert_type(ms.birnbaum(pair, [0.9, 0.8]), xr.DataArray)
    h = assert_type(ms.reliability_polynomial(pair), ms.ReliabilityPolynomial)
    assert_type(h(0.5), float)
    assert_type(h("1/2"), Fraction)


def verdicts() -> None:
    series, parallel = ms.series(2), ms.parallel(2)
    assert_type(ms.is_smaller(series, parallel, "hr"), ms.Verdict)
    assert_type(ms.is_smaller(["1/2", "1/2"], ms.signature(parallel)), ms.Verdict)
    assert_type(ms.is_smaller(series, parallel, "st", lifetimes=ms.Exponential([1, 2])), ms.Verdict)
    assert_type(ms.preserves(series, "IFR"), ms.Verdict)
    assert_type(ms.is_dominated(series, ms.survival_signature(parallel)), ms.Verdict)


def files(folder: Path) -> None:
    path = folder / "model.toml"
    path.write_text('format = 1\n\n[systems.a]\nexpression = "1 & 2 | 3"\n')
    model = assert_type(ms.read_model(path), ms.Model)
    assert_type(ms.signature(ms.read_model(str(path)).systems["a"]), xr.DataArray)
    assert_type(ms.survival_function(model.systems["a"], 1, stats.expon()), xr.DataArray)


def mistakes(system: ms.System, plant: ms.MultistateSystem, linked: ms.ProbabilisticSystem, law: ms.Law) -> None:
    ms.survival_function(system, law, 0.5)  # rejected: arg-type
    ms.survival_function(law, 0.5, system)  # rejected: arg-type
    ms.hazard_rate(system, 0.5, [1, 2, 3])  # rejected: arg-type
    ms.mean_residual_life(system, law)  # rejected: call-arg
    ms.mean_lifetime(law, system)  # rejected: call-overload
    ms.mean_lifetime(system, law).sel(level=1)  # rejected: attr-defined
    ms.joint_reliability(system, system, times=law, lifetimes=(0.5, 1))  # rejected: arg-type
    ms.decompose_reliability(linked, times=0.5, lifetimes=law)  # rejected: arg-type
    ms.reliability(0.9, system)  # rejected: call-overload
    ms.reliability(system, law)  # rejected: call-overload
    ms.reliability(system, 0.9).sel(p=0.9)  # rejected: attr-defined
    ms.split_unreliability(system, 0.9)  # rejected: arg-type
    ms.reliability_polynomial(plant)  # rejected: arg-type
    ms.signature(linked)  # rejected: arg-type
    ms.signature(system, lifetimes=0.5)  # rejected: arg-type
    ms.signature(system, law)  # rejected: call-arg
    ms.estimate_signature(system, seed="one")  # rejected: arg-type
    ms.is_smaller(system, system, "hazard")  # rejected: arg-type
    ms.is_smaller(system, system, criterion="signatures")  # rejected: arg-type
    ms.preserves(system, "IRF")  # rejected: arg-type
    ms.Exponential([law, law])  # rejected: list-item
    ms.Exponential({"pump": law})  # rejected: dict-item
    ms.Degradation({"pump": law})  # rejected: dict-item
    ms.weighted({"pump": law}, 2)  # rejected: dict-item
    ms.state_distribution(plant, {1: law})  # rejected: dict-item
    ms.Model({"a": law})  # rejected: dict-item
    ms.Model({"a": system}, lifetimes=3)  # rejected: arg-type
    ms.importance({1: 0.1}, system)  # rejected: arg-type
    ms.has_ageing(system, "NUB", lifetimes=law)  # rejected: arg-type
    ms.distortion(system, copula=("claytn", 2))  # rejected: arg-type
    ms.Independent([0.5, 2.0])  # rejected: list-item
    ms.k_out_of_n(2.5, 3)  # rejected: arg-type
    ms.read_model(system)  # rejected: arg-type
    ms.signatur(system)  # rejected: attr-defined
