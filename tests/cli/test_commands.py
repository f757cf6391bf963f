import csv
import io
import json
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import mssig as ms
from mssig.cli import main
from tests import oracle
from tests.shared import expected, shared_file

BRIDGE = ["0", "1/5", "3/5", "1/5", "0"]
EDGES = "source,target,kind\ns,a,side\na,t,side\na,b,middle\ns,b,side\nb,t,side\n"


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        out, err = capsys.readouterr()
        assert not (status and out)
        return err if status else out

    return run


@pytest.fixture
def answer(run):
    return lambda *arguments: json.loads(run(*arguments, "--format", "json"))


@pytest.fixture
def file(tmp_path):
    def file(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return file


def test_a_model_a_tree_and_a_graph_of_the_bridge_agree(answer, file):
    assert answer("signature", "data/bridge.toml")["signature"] == BRIDGE
    assert answer("signature", "tests/io/fixtures/bridge_tree.xml")["signature"] == BRIDGE
    assert answer("signature", file("net.csv", EDGES), "--terminals", "s,t")["signature"] == BRIDGE


def test_the_graph_options_reach_the_system(answer, file):
    path = file("net.csv", EDGES)
    assert answer("signature", path, "--terminals", "s,t", "--failing", "nodes")["signature"] == ["0", "1"]
    assert len(answer("signature", path, "--terminals", "s,t", "--failing", "both", "--perfect", "none")["tail"]) == 10
    assert answer("signature", path, "--terminals", "s,t", "--directed")["signature"][2] == "1/2" != BRIDGE[2]


def test_the_levels_of_a_model_have_the_joint_signature_of_enumeration(answer):
    levels = ms.read_model("data/plant.toml").systems["plant"].decompose()
    result, truth = answer("joint", "data/plant.toml", "--iid"), oracle.joint_signature(levels)
    assert result["joint_signature"] == truth.astype(str).tolist()
    assert result["joint_tail"] == oracle.tail(truth).astype(str).tolist()
    each = answer("signature", "data/plant.toml", "--iid")
    assert each["systems"] == ["level 1", "level 2", "level 3"]
    assert each["signature"][1] == truth.sum(axis=(0, 2)).astype(str).tolist()
    assert answer("signature", "data/plant.toml", "--iid", "--level", 2)["signature"] == each["signature"][1]


def test_the_models_law_is_used_unless_it_is_set_aside(answer):
    assert answer("joint", "data/shared-components.toml")["joint_signature"][1] == ["0", "4/15", "7/12"]
    assert answer("joint", "data/shared-components.toml", "--iid")["joint_signature"][1] == ["0", "1/3", "1/3"]


def test_a_table_of_lifetimes_gives_its_own_frequencies_and_says_so(run, answer, file):
    table = file("lives.csv", "run,T1,T2,T3\n1,1.5,2.5,3.5\n2,3.5,2.5,1.5\n3,2.5,1.5,3.5\n4,1.5,2.5,3.5\n")
    result = answer("joint", "data/shared-components.toml", "--lifetimes", table)
    assert result["joint_signature"] == [[0, 0, 0], [0, 0, 0.25], [0, 0.75, 0]]
    assert result["samples"] == 4
    assert np.min(result["standard_error"]) > 0
    for form in ("table", "csv", "latex"):
        assert "standard" in run("joint", "data/shared-components.toml", "--lifetimes", table, "--format", form)


def test_ties_stop_the_command_until_they_are_broken(run, answer, file):
    arguments = "signature", "data/shared-components.toml", "--lifetimes", file("tied.csv", "1,2,3\n1.5,1.5,2.5\n")
    assert "line 2" in run(*arguments, status=2)
    assert answer(*arguments, "--ties", "random")["signature"][0] == [0, 0, 1]


@pytest.mark.parametrize(
    ("command", "key"), [("signature", "signature"), ("joint", "joint_signature"), ("survival", "survival_signature")]
)
def test_samples_estimate_the_exact_answer(answer, command, key):
    iid = [] if command == "survival" else ["--iid"]
    exact = np.vectorize(lambda text: float(Fraction(text)))(answer(command, "data/plant.toml", *iid)[key])
    sampled = answer(command, "data/plant.toml", *iid, "--samples", 4000)
    assert sampled["exact"] is False
    assert (abs(sampled[key] - exact) < 4.5 * np.array(sampled["standard_error"])).all()


def test_types_come_from_an_attribute_of_the_graph(answer, file):
    result = answer("survival", file("net.csv", EDGES), "--terminals", "s,t", "--types", "Kind")
    assert result["dimensions"] == ["middle", "side"]
    assert result["survival_signature"] == [["0", "0", "1/3", "1", "1"], ["0", "0", "2/3", "1", "1"]]


def test_links_have_a_survival_signature_and_no_other(run, answer, file):
    model = file("links.toml", '[systems.pair]\npaths = [[1, 2]]\nlinks = "1/2"\n')
    assert answer("survival", model)["survival_signature"] == ["0", "0", "1/4"]
    assert "no Samaniego signature" in run("signature", model, status=2)


def test_compare_takes_two_systems_two_files_or_signatures(answer, file):
    assert answer("compare", "data/two-networks.toml")["better"] == "fan"
    crossing = answer("compare", "data/bridge.toml", "0,1,0")
    assert (crossing["better"], crossing["crossings"][0]["lower"]) == (None, "1/2")
    path = file("net.csv", EDGES)
    assert answer("compare", path, path, "--terminals", "all", "--terminals", "s,t")["better"] == "net (2)"
    assert answer("compare", path, "--terminals", "all", "--terminals", "s,t")["precedence"][2] == "0"


def test_a_numerical_verdict_is_exported_under_the_same_key_as_an_exact_one(run, tmp_path):
    path = tmp_path / "m.toml"
    law = '[lifetimes]\ndistribution = "weibull_min"\nc = 2'
    path.write_text(f'[systems.a]\nexpression = "1 & 2"\n[systems.b]\nexpression = "1 | 2"\n{law}')
    assert "\nst,the given law,True,False\n" in run("compare", str(path), "--format", "csv")
    assert "Numerical for the given law: st, hr, rh, lr." in run("compare", str(path), "--format", "latex")
    assert "the given law (numerical)" in run("compare", str(path))


def test_ageing_gives_a_witness(answer):
    assert answer("ageing", "data/bridge.toml")["IFR"]["witness"] == ["1/11", "1/10"]
    assert answer("ageing", "0,1,0")["IFR"]["holds"] is True


def test_labels_stay_text_in_every_format(run, file):
    model = file("odd.toml", '[systems."=1+1"]\npaths = [[1]]\n[systems."a_b & 50%\\u001b[2J"]\npaths = [[2]]\n')
    assert next(csv.DictReader(io.StringIO(run("signature", model, "--format", "csv"))))["system"] == "'=1+1"
    assert r"a\_b \& 50\%" in run("signature", model, "--format", "latex")
    assert "\x1b" not in run("signature", model) + run("ageing", model) + run("compare", model) + run("joint", model)


def test_decimals_replace_fractions(answer):
    assert answer("signature", "data/bridge.toml", "--decimals")["signature"] == [0, 0.2, 0.6, 0.2, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("signature data/nothing.toml", "no such file"),
        ("signature README.md", "expected a model"),
        ("signature data/bridge.toml data/plant.toml", "one input"),
        ("signature data/bridge.toml --top g", "--top goes with a fault tree"),
        ("signature data/bridge.toml --level 1", "has none"),
        ("signature data/plant.toml --level 4", "no level 4"),
        ("signature data/shared-components.toml --samples 10", "--iid"),
        ("signature tests/io/fixtures/bridge_edges.csv --terminals s,nowhere", "'nowhere' is not a node"),
        ("signature tests/io/fixtures/bridge_edges.csv --failing links", "failing must be"),
        ("survival tests/io/fixtures/bridge_edges.csv --types kind", "no attribute 'kind'"),
        ("compare data/bridge.toml", "needs two designs"),
        ("compare 1/2,1/3 1", "sums to 5/6"),
        ("ageing 1 --terminals a,b", "no input is one"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(run, arguments, message):
    error = run(*arguments.split(), status=2)
    assert message in error
    assert len(error.splitlines()) == 1


def test_a_limit_ends_with_advice_that_works(run, monkeypatch):
    monkeypatch.setenv("MSSIG_LIMIT_DIAGRAM_NODES", "5")
    assert "--samples" in run("signature", "data/bridge.toml", status=2)
    assert "Estimated from 10 samples" in run("signature", "data/bridge.toml", "--samples", 10)


def test_the_program_survives_a_terminal_without_accents(file, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    model = file("accents.toml", '[systems."générateur"]\npaths = [[1]]\n')
    assert rb"g\xe9n\xe9rateur" in subprocess.check_output([sys.executable, "-m", "mssig", "signature", model])


def test_the_backbone_has_its_known_joint_tail(answer):
    result = answer("joint", shared_file("networks/Geant2012.graphml"), "--terminals", "PT,FI", "--terminals", "all")
    assert result["joint_tail"] == expected("networks")["Geant2012"]["two_level"]["joint_tail"]


def test_a_tree_that_is_not_monotone_is_refused(run):
    assert "not monotone in the basic event" in run("signature", shared_file("fault-trees/das9601.xml"), status=2)
