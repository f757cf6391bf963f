"""Multistate components in model files, saved results, figures and commands."""

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings

import mssig as ms
from mssig.cli import main
from tests.state_oracle import Multistate, cases, uneven

STATION = "data/station.toml"


def assert_same(found, system):
    assert found == system
    assert (found.components, found.performances) == (system.components, system.performances)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow], max_examples=15)
@given(case=cases(most=4) | cases(most=4, highest=1))
def test_systems_come_back_with_their_performances(case, tmp_path):
    systems = {"same": case.system, "renamed": case.system.relabel({"a": "7"}), "level": case.system.decompose()[-1]}
    ms.write_model(systems, tmp_path / "model.toml")
    ms.save(systems, tmp_path / "saved.json")
    for found in (ms.read_model(tmp_path / "model.toml").systems, ms.load(tmp_path / "saved.json")):
        assert_same(found["same"], systems["same"])
        assert_same(found["renamed"], systems["renamed"])
        assert found["level"] == systems["level"]


@pytest.mark.parametrize("suffix", ["json", "nc"])
def test_results_are_saved_and_exported(tmp_path, suffix):
    system = Multistate.from_capacities({"a": [0, 0.5, 2], 7: [0, 1, 1.25]})
    law = ms.Degradation({"a": ["1/3", 0.1], 7: [[-2, 0, 2], [1, -1, 0], [0.5, 1, -1.5]]})
    p = uneven(system.states)
    results = [ms.state_distribution(system, p), ms.birnbaum(system, p), ms.state_probabilities(system, [0, 1], law)]
    for result in [*results, ms.survival_signature(system), ms.survival_signature(system, exact=False)]:
        ms.save(result, tmp_path / f"result.{suffix}")
        assert ms.load(tmp_path / f"result.{suffix}").identical(result)
    assert ms.to_csv(results[0]).splitlines()[2].split(",") == ["1", "1/2", str(results[0].values[1])]
    ms.write_model(ms.Model({"s": system}, lifetimes=law), tmp_path / "model.toml")
    assert ms.read_model(tmp_path / "model.toml").lifetimes.rates == law.rates
    assert eval(repr(law)) == law


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("capacities = { a = [0, 2, 1] }", "systems.s.*falls from 2"),
        ("capacities = { a = [0, 1, 2] }\nlevel = 3", "levels 1 to 2"),
        ("capacities = { a = [0, 1, 2] }\nlinks = 0.9", "two states"),
        ("states = [2]\npath_vectors = [[[3]]]", "states that its components have"),
        ("states = [2]\npath_vectors = [[[1]], []]", "never reached"),
        ("states = [2]\npath_vectors = [[[1]]]\nstate_performances = [1, 1]", "ascending"),
        ("capacities = { a = [0, 1] }\n[lifetimes]\ndegradation = { a = [[0, 0], [1, 1]] }", "sums to 2"),
    ],
)
def test_a_bad_model_is_refused_at_its_place(tmp_path, table, message):
    (tmp_path / "bad.toml").write_text(f"[systems.s]\n{table}\n")
    with pytest.raises(ms.InputError, match=f"bad.toml, line .*{message}"):
        ms.read_model(tmp_path / "bad.toml")


def test_figures_name_the_states_by_their_performances():
    model = ms.read_model(STATION)
    system = model.systems["station"]
    ax = ms.plot.state_probabilities(ms.state_distribution(system, uneven(system.states)))
    assert [label.get_text() for label in ax.get_xticklabels() if label.get_text()] == ["0", "30", "50", "60", "80"]


def test_the_commands_answer_or_refuse(capsys, tmp_path):
    model = ms.read_model(STATION)
    assert main(["reliability", STATION, "--time", "1", "--format", "json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    survival = ms.survival_function(model.systems["station"], 1, model.lifetimes).values
    assert answer["unreliability"] == pytest.approx(1 - survival)
    assert main(["survival", STATION, "--format", "json"]) == 0
    assert np.shape(json.loads(capsys.readouterr().out)["survival_signature"]) == (4, 3, 3, 2)
    assert main(["report", STATION, "--out", str(tmp_path)]) == 0
    assert "Mean time at each level" in (tmp_path / "report.html").read_text(encoding="utf-8")
    for command in (
        ["signature"],
        ["signature", "--level", "1"],
        ["joint"],
        ["ageing"],
        ["survival", "--samples", "9"],
    ):
        assert main([command[0], STATION, *command[1:]]) != 0
        assert "ms.survival_signature" in capsys.readouterr().err


def test_a_level_has_the_types_and_the_law_of_its_components(capsys, tmp_path):
    whole = ms.read_model(STATION)
    level = whole.systems["station"].decompose()[1]
    model = ms.Model({"half": level}, whole.types, whole.lifetimes)
    ms.write_model(model, tmp_path / "level.toml")
    assert ms.read_model(tmp_path / "level.toml") == model
    expected = ms.survival_signature(whole.systems["station"], types=whole.types).sel(level=2).values.astype(float)
    for source in ([str(tmp_path / "level.toml")], [STATION, "--level", "2"]):
        assert main(["survival", *source, "--format", "json"]) == 0
        found = np.ravel(json.loads(capsys.readouterr().out)["survival_signature"])
        np.testing.assert_array_equal([np.nan if x is None else float(x) for x in found], expected.ravel())


def test_a_model_makes_a_system_of_the_levels_of_another(tmp_path):
    (tmp_path / "model.toml").write_text(
        'components = ["b", "a"]\n'
        "[systems.whole]\ncapacities = { a = [0, 1, 2], b = [0, 1, 2] }\n"
        '[systems.coarse]\nlevels = [{ system = "whole", level = 2 }, { system = "whole", level = 4 }]\n'
        '[systems.low]\nsystem = "whole"\nlevel = 2\n[systems.alias]\nsystem = "low"\n'
    )
    systems = ms.read_model(tmp_path / "model.toml").systems
    assert systems["coarse"] == Multistate.from_capacities({"a": [0, 1, 2], "b": [0, 1, 2]}, [2, 4])
    assert systems["alias"] == systems["coarse"].decompose()[0]


def test_a_relabelled_system_is_written_as_it_was_described(tmp_path):
    units = Multistate.from_expression(f"min({' + '.join(map(str, range(1, 41)))}, 41)", [[0, 1, 2]] * 40 + [50])
    grid = nx.grid_2d_graph(2, 3)
    nx.set_edge_attributes(grid, {edge: [0, 1, 1 + i] for i, edge in enumerate(grid.edges)}, "capacity")
    flow = Multistate.from_flow(grid, (0, 0), (1, 2))
    for system, key in [(units, "expression"), (flow, "edges")]:
        first, second = system.components[:2]
        renamed = system.relabel({first: second, second: "x"}).relabel({"x": 'the "41"'})
        ms.write_model(renamed, tmp_path / "model.toml")
        assert key in (tmp_path / "model.toml").read_text()
        assert_same(ms.read_model(tmp_path / "model.toml").systems["system"], renamed)


def test_reliability_takes_one_rate_for_each_binary_component_and_no_other(capsys, tmp_path):
    path = tmp_path / "model.toml"
    pair = '[systems.pair]\npaths = [["a"], ["b"]]\n'
    path.write_text(pair + "[lifetimes]\ndegradation = { a = 1, b = [2] }")
    assert main(["reliability", str(path), "--time", "1", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["unreliability"] == pytest.approx(np.expm1(-1) * np.expm1(-2))
    path.write_text(pair + "[systems.worn]\ncapacities = { c = [0, 1, 2] }\n[lifetimes]\nrate = 1")
    assert main(["reliability", str(path)]) == 2
    assert "degradation" in capsys.readouterr().err


def test_the_reliability_of_every_level_is_drawn():
    model = ms.read_model(STATION)
    system, t = model.systems["station"], [0, 1, 2]
    lines = ms.plot.reliability(system, lifetimes=model.lifetimes, t=t).lines
    expected = ms.survival_function(system, t, model.lifetimes).values
    assert np.array([line.get_ydata() for line in lines]) == pytest.approx(expected)
