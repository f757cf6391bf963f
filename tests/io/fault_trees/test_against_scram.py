"""Fault trees' numbers beside those of SCRAM, which prints six digits. These tests skip where it is not installed."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import mssig as ms
from mssig.io.model.failure_data import tree_reading
from tests.io.trees import T, event, events, group, tree

EXAMPLES = Path("/usr/share/scram/input")
pytestmark = [
    pytest.mark.skipif(not shutil.which("scram") or not EXAMPLES.is_dir(), reason="SCRAM is not installed"),
    pytest.mark.filterwarnings("ignore::mssig.MssigWarning"),
]
MEASURES = {"MIF": "birnbaum", "CIF": "criticality", "RAW": "raw", "RRW": "rrw"}


def six_digits(text):
    return pytest.approx(float(text), rel=5.1e-6, abs=1e-15)


def scram(paths, time):
    options = f"--probability true --importance true --ccf true --mission-time {time}".split()
    report = subprocess.run(["scram", *options, *paths], capture_output=True, check=True, timeout=60).stdout
    return ElementTree.fromstring(report).find("results")


def assert_agrees(paths, time):
    model = tree_reading(paths, None, time, every_top=True).model
    results = scram(paths, time)
    tops = {top.get("name"): top.get("probability") for top in results.iter("sum-of-products")}
    assert tops.keys() == model.systems.keys()
    for name, system in model.systems.items():
        q = model.failure_probabilities
        assert ms.unreliability(system, q) == six_digits(tops[name])
        measures = ms.importance(system, q)
        for row in results.findall(f"importance[@name='{name}']/basic-event"):
            for key, measure in MEASURES.items():
                ours = measures[measure].sel(component=row.get("name")).item()
                assert ours == six_digits(row.get(key)) or (key, ours) == ("RRW", float("inf")), (row.get("name"), key)


@pytest.mark.parametrize("time", [8760, 100])
@pytest.mark.parametrize(
    "names",
    [
        "Baobab/baobab1 Baobab/baobab1-basic-events",
        "Baobab/baobab2 Baobab/baobab2-basic-events",
        "BSCU/BSCU",
        "Chinese/chinese Chinese/chinese-basic-events",
        "Chinese/chinese Chinese/high-prob",
        "Chinese/chinese Chinese/mcs_prob",
        "Chinese/chinese Chinese/mixed_mcs_prob",
        "HIPPS/HIPPS",
        "Lift/lift",
        "ne574/ne574",
        "SmallTree/SmallTree",
        "Theatre/theatre",
        "ThreeMotor/three_motor",
        "TwoTrain/two_train",
        "TwoTrain/common_cause",
    ],
)
def test_the_examples_of_scram(names, time):
    assert_agrees([EXAMPLES / f"{name}.xml" for name in names.split()], time)


ONE = '<int value="1"/>'
EXPRESSIONS = [
    ("GLM", 0.02, 1e-3, 0.01, T),
    ("Weibull", 3000, 1.7, 50, T),
    ("periodic-test", 1e-3, 120, 40, T),
    ("periodic-test", 1e-3, 0.05, 120, 40, T),
    *(("periodic-test", 1e-3, 4e-3, 0.05, 120, 40, 0.01, 6, x, 0.9, 0.03, T) for x in (0, 1)),
    ("uniform-deviate", 0.1, 0.3),
    ("normal-deviate", 0.2, 0.001),
    ("lognormal-deviate", 0.001, 3, 0.95),
    ("lognormal-deviate", -8, 0.5),
    ("gamma-deviate", 2, 0.001),
    ("beta-deviate", 2, 70),
    *((tag, 0.3) for tag in ("abs", "asin", "atan", "cos", "sin", "sinh", "tan", "tanh", "sqrt", "ceil")),
    *((tag, 0.3, 0.5) for tag in ("add", "mul", "div", "pow", "min", "max", "mean")),
    ("div", ("add", ("acos", 0.3), ("cosh", 1), ("exp", 1), ("log", 2), ("log10", 5), ("floor", 2.5), ("pi",)), 99, 2),
    ("sub", 1, ("div", ("mod", 17, 5), 10), ("neg", 0.1)),
    *(("ite", (tag, 1, 2), 0.1, 0.2) for tag in ("eq", "df", "lt", "gt", "leq", "geq", "and", "or")),
    ("switch", ("case", ("not", ONE), 0.1), ("case", ("gt", T, 200), 0.2), 0.3),
]


# Before the first test, at it, within one, at the start and the end of a later one, and between two.
@pytest.mark.parametrize("time", [30, 40, 43, 280, 286, 8760])
def test_every_expression(file, time):
    names = [f"e{i}" for i in range(len(EXPRESSIONS))]
    gates = [f'<define-gate name="g{name}">{events([name])}</define-gate>' for name in names]
    bounded = [("min", 1, ("max", 0, expression)) for expression in EXPRESSIONS]  # SCRAM checks the range of each tag
    path = file("t.xml", tree(*gates, *map(event, names, bounded), top=events(["e0"])))
    theirs = {top.get("name"): top.get("probability") for top in scram([path], time).iter("sum-of-products")}
    ours = ms.read_model(path, mission_time=time).failure_probabilities
    for name, expression in zip(names, EXPRESSIONS, strict=True):
        assert ours[name] == six_digits(theirs[f"g{name}"]), expression


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", [(4, 0.2)]),
        ("MGL", [(2, 0.2), (3, 0.3), (4, 0.4)]),
        ("MGL", [(2, 0.2), (3, 0.3)]),
        ("alpha-factor", [(1, 0.7), (2, 0.15), (3, 0.1), (4, 0.05)]),
        ("phi-factor", [(1, 0.7), (2, 0.15), (3, 0.1), (4, 0.05)]),
    ],
)
def test_every_model_of_common_causes(file, model, factors):
    top = f'<atleast min="3">{events("abcd")}</atleast>'
    assert_agrees([file("t.xml", tree(group(model, "abcd", ("exponential", 1e-4, T), factors), top=top))], 1000)
