"""Fixed probabilities of the components' states: in model files, saved results and the commands."""

import csv
import json
import random
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest

import mssig as ms
from mssig.analysis.reliability.of_states import mean_gains
from mssig.cli import main

SYSTEMS = """\
[systems.station]
expression = "min(a + b, filter)"
performances = { a = [0, 30, 50], b = [0, 30, 50], filter = [0, 80] }
[systems.line]
paths = [["filter", "valve"]]
links = { valve = 0.5, filter = 1 }
"""
TABLE = """\
[state_probabilities]
a = [0.1, 0.2, 0.7]
b = ["1/6", "1/3", 0.5]
filter = 0.9
valve = [0.25, 0.75]
"""
ROWS = {
    "a": [Fraction(1, 10), Fraction(1, 5), Fraction(7, 10)],
    "b": [Fraction(1, 6), Fraction(1, 3), Fraction(1, 2)],
    "filter": [Fraction(1, 10), Fraction(9, 10)],
}


def flow(x):
    return min([0, 30, 50][x["a"]] + [0, 30, 50][x["b"]], 80 * x["filter"])


def mean(function, rows, **held):
    """The mean over all state vectors, with some components held in a state."""
    total = 0
    for states in product(*(range(len(row)) for row in rows.values())):
        x = dict(zip(rows, states, strict=True))
        total += prod(rows[c][s] for c, s in x.items()) * function(x | held)
    return total


def gains(function, rows):
    held = {c: [mean(function, rows, **{c: s}) for s in range(len(row))] for c, row in rows.items()}
    return {c: np.diff(means).tolist() for c, means in held.items()}


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(SYSTEMS + TABLE)
    return path


def run(capsys, *arguments):
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def test_a_model_gives_each_of_its_systems_their_probabilities(path):
    model = ms.read_model(path)
    station, p = model.systems["station"], model.state_probabilities
    shares = [mean(lambda x, w=w: flow(x) == w, ROWS) for w in station.performances]
    assert ms.state_distribution(station, p).values.tolist() == shares
    assert ms.expected_performance(station, p) == mean(flow, ROWS)
    assert ms.unmet_demand(station, p, 60) == mean(lambda x: max(60 - flow(x), 0), ROWS)
    assert (
        ms.birnbaum(station, p).sel(level=4, component="b").values.tolist() == gains(lambda x: flow(x) >= 80, ROWS)["b"]
    )


def test_the_list_of_a_binary_component_is_not_read_as_two_cases(path):
    model = ms.read_model(path)
    line, p = model.systems["line"], model.state_probabilities
    works = Fraction(9, 10) * Fraction(3, 4) / 2
    assert ms.state_distribution(line, p).values.tolist() == [1 - works, works]
    assert (ms.reliability(line, p), ms.unreliability(line, p)) == (works, 1 - works)
    assert ms.birnbaum(line, p).values.tolist() == [Fraction(3, 8), Fraction(9, 20)]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("[0.5, [0.25, 0.75]]", {1: 0.5, 2: [0.25, 0.75]}),
        ("[[0.5, 0.5], [0, 1]]", {1: [0.5, 0.5], 2: [0, 1]}),
        ("[[2, 0.5], [1, [0.25, 0.75]]]", {2: 0.5, 1: [0.25, 0.75]}),
        ("[[2, 0.5], [1, 0.25]]", {2: 0.5, 1: 0.25}),
    ],
)
def test_they_may_be_a_list_in_order_or_of_pairs(path, written, expected):
    path.write_text(f"state_probabilities = {written}\n[systems.pair]\npaths = [[1], [2]]\n")
    assert ms.read_model(path).state_probabilities == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.1, 0.2, 0.7", "0.3, 0.7", r"line 8, state_probabilities.a: .* list of 3 .* not a list of 2"),
        ("[0.1, 0.2, 0.7]", "0.7", r"line 8, .* not one number"),
        ("0.1, 0.2, 0.7", "0.333, 0.333, 0.333", r"line 8, .* sum to 999/1000"),
        ("0.1, 0.2, 0.7", "-0.1, 0.4, 0.7", r"line 8, .* between 0 and 1"),
        ("filter = 0.9", "filter = true", r"line 10, .* found true"),
        ("filter = 0.9", "filtre = 0.9", r"line 10, .* unknown component 'filtre'"),
        ("filter = 0.9", "", r"line 7, .*filter.* have no probabilities"),
        ("0.75]", "0.75]\n[failure_probabilities]\nvalve = 0.1", r"line 7, .*'failure_probabilities'"),
        ("0.75]", "0.75]\n[lifetimes]\ndegradation = [1]", r"line 7, .*'lifetimes'"),
        ("0.75]", "0.75]\n[systems.other]\npaths = [['a']]", r"line 7, .* 0\.\.2 in one system"),
    ],
)
def test_a_fault_names_its_line(path, old, new, message):
    path.write_text(SYSTEMS + TABLE.replace(old, new))
    with pytest.raises(ms.InputError, match=message):
        ms.read_model(path)


def test_they_hold_at_the_mission_time_alone(path):
    path.write_text("mission_time = 10\n" + SYSTEMS + TABLE)
    assert ms.read_model(path).mission_time == 10
    with pytest.raises(ms.InputError, match=r"line 1, .*state probabilities hold at the time 10"):
        ms.read_model(path, mission_time=20)


@pytest.mark.parametrize("labels", [("a", "b", "c"), ("1", 2, "x y")])
def test_they_are_written_and_saved_as_they_are(tmp_path, labels):
    system = ms.MultistateSystem.from_capacities(dict(zip(labels, [[0, 1, 3], 2, 4], strict=True)))
    rows = [("1/3", "1/6", "0.5"), 0.1, np.array([1e-30, 1])]
    model = ms.Model({"plant": system}, state_probabilities=dict(zip(labels, rows, strict=True)))
    ms.write_model(model, tmp_path / "model.toml")
    ms.save(model, tmp_path / "model.json")
    for again in ms.read_model(tmp_path / "model.toml"), ms.load(tmp_path / "model.json"):
        assert again == model != ms.Model({"plant": system})
        assert ms.state_distribution(system, again.state_probabilities)[0] == pytest.approx(3e-31, rel=1e-14, abs=0)


def test_a_model_without_them_does_not_mention_them(tmp_path):
    model = ms.Model({"bridge": ms.bridge()})
    ms.write_model(model, tmp_path / "model.toml")
    ms.save(model, tmp_path / "model.json")
    assert not any("state_probabilities" in path.read_text() for path in tmp_path.iterdir())


@pytest.mark.parametrize(
    "given",
    [
        {"state_probabilities": {1: 0.5}},
        {"state_probabilities": {1: 0.5, 2: [0.5, 0.6]}},
        {"state_probabilities": [0.5, 0.5]},
        {"state_probabilities": {1: 0.5, 2: 0.5}, "failure_probabilities": {1: 0.5}},
        {"state_probabilities": {1: 0.5, 2: 0.5}, "lifetimes": ms.Exponential([1, 2])},
    ],
)
def test_what_could_not_be_read_back_is_not_written(tmp_path, given):
    with pytest.raises(ms.InputError, match="state.probabilities"):
        ms.write_model(ms.Model({"pair": ms.parallel(2)}, **given), tmp_path / "model.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seed", range(12))
def test_the_gains_in_mean_performance_agree_with_enumeration(seed):
    rng = random.Random(seed)
    amounts = {c: sorted(Fraction(rng.randint(1, 9), 4) for _ in range(rng.randint(1, 3))) for c in "abcd"}
    system = ms.MultistateSystem.from_expression(
        rng.choice(["min(a + b, c + d)", "max(a, b) + min(c, d)", "a + b + c + d"]),
        {c: [0, *values] for c, values in amounts.items()},
        demands=rng.choice([None, ["1/8", "1/4"]]),
    )
    counts = {c: [rng.randint(0, 5) for _ in values] + [1] for c, values in amounts.items()}
    rows = {c: [Fraction(count, sum(row)) for count in row] for c, row in counts.items()}
    expected = gains(lambda x: system.performances[system(x)], rows)
    assert {c: steps.tolist() for c, steps in mean_gains(system, rows).items()} == expected
    for c, steps in mean_gains(system, {c: np.array(row, dtype=float) for c, row in rows.items()}).items():
        assert steps == pytest.approx(np.array(expected[c], dtype=float), abs=1e-14)


def test_the_command_gives_the_exact_distribution_mean_and_importance(path, capsys):
    status, out, _ = run(capsys, "reliability", path, "--format", "json")
    data = json.loads(out)
    assert (status, data["time"], data["exact"]) == (0, None, [True, True])
    assert data["state_probabilities"][0] == [str(mean(lambda x, w=w: flow(x) == w, ROWS)) for w in (0, 30, 50, 60, 80)]
    assert data["expected_performance"] == [str(mean(flow, ROWS)), "27/80"]
    assert data["importance"][0] == [list(map(str, steps)) for steps in gains(flow, ROWS).values()]
    assert data["importance"][1] == [["3/8"], ["9/20"]]


def test_the_command_passes_over_no_option_in_silence(path, capsys):
    assert "--time has no effect" in run(capsys, "reliability", path, "--time", 5)[2]
    assert "covers all" in run(capsys, "reliability", path, "--probability", 0.1)[2]
    assert "a [0.1, 0.2, 0.7]" in run(capsys, "show", path)[1]


def test_the_report_uses_them(path, tmp_path, capsys):
    folder = tmp_path / "report"
    assert run(capsys, "report", path, "--out", folder)[0] == 0
    costs = dict(list(csv.reader((folder / "importance-1.csv").read_text().splitlines()))[1:])
    for c, row in ROWS.items():
        assert float(costs[c]) == pytest.approx(mean(flow, ROWS, **{c: len(row) - 1}) - mean(flow, ROWS))
    assert str(mean(lambda x: flow(x) == 80, ROWS)) in (folder / "states-1.csv").read_text()
