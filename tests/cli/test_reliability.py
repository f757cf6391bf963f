"""The command reliability, and a fault tree's numbers in the other commands."""

import json
from math import exp

import pytest

from mssig.cli import main
from tests.io.trees import CASES, T, event, events, group, tree

RATES, PLAIN, GROUP = (CASES / f"{name}.xml" for name in ("own_rates", "own_probabilities", "ccf_beta"))


@pytest.fixture
def run(capsys):
    """The JSON and the standard error."""

    def run(*arguments, status=0):
        assert main([*map(str, arguments), "--format", "json"]) == status
        out, err = capsys.readouterr()
        return json.loads(out or "null"), err

    return run


def test_a_tree_gives_its_own_probability_importance_and_cuts(run):
    answer, _ = run("reliability", PLAIN)
    assert answer["unreliability"] == pytest.approx(0.0298)
    assert answer["importance"]["rrw"] == pytest.approx([2.98, 2.98, 1.49])
    assert answer["smallest_cuts"] == [["tank"], ["p1", "p2"]]
    assert run("reliability", GROUP)[0]["unreliability"] == pytest.approx(0.00108092, rel=1e-6)
    wanted = 1 - exp(-1e-4) * (1 - (1 - exp(-0.01)) ** 2)
    assert run("reliability", RATES, "--time", 100)[0]["unreliability"] == pytest.approx(wanted)
    assert "--time has no effect" in run("reliability", PLAIN, "--time", 100)[1]


def test_components_without_data_need_a_probability(run, tmp_path):
    edges = tmp_path / "ring.csv"
    edges.write_text("source,target\na,b\nb,c\nc,a\n")
    assert "--probability" in run("reliability", edges, status=2)[1]
    assert run("reliability", edges, "--probability", "1/10")[0]["unreliability"] == "7/250"
    assert "between 0 and 1" in run("reliability", edges, "--probability", 2, status=2)[1]
    assert "--iid" in run("reliability", PLAIN, "--probability", 0.5, status=2)[1]
    assert run("reliability", PLAIN, "--probability", 0.5, "--iid")[0]["unreliability"] == 0.625


@pytest.mark.parametrize(
    ("rest", "wanted"),
    [
        ("capacities = [1, 1]\ndemands = [1, 2]\n[lifetimes]\nrate = 1", [(1 - exp(-1)) ** 2, 1 - exp(-2)]),
        ("paths = [[1, 2]]\nlinks = 0.5\n[failure_probabilities]\n1 = 0.5\n2 = 0.2", "9/10"),
        ('paths = [[1, 2]]\n[lifetimes]\nrate = 1\ncopula = "gumbel"\nparameter = 2', 1 - exp(-(2**0.5))),
        ("paths = [[1], [2]]\n[lifetimes]\nload_sharing = [1, 2]", 1 - 3 * exp(-2)),
    ],
)
def test_models_with_levels_links_or_dependence(run, tmp_path, rest, wanted):
    (tmp_path / "m.toml").write_text(f"mission_time = 1\n[systems.s]\n{rest}")
    assert run("reliability", tmp_path / "m.toml")[0]["unreliability"] == pytest.approx(wanted)


@pytest.mark.parametrize("in_model", [False, True])
def test_signatures_use_event_data_only_when_asked(run, tmp_path, in_model):
    path = RATES
    if in_model:
        path = tmp_path / "m.toml"
        path.write_text(f"[systems.s]\nfault_tree = '{RATES}'")
    answer, note = run("signature", path)
    assert answer["signature"] == ["1/3", "2/3", "0"] and "--event-data" in note
    assert run("signature", path, "--iid") == (answer, "")
    answer, note = run("signature", path, "--event-data")
    assert (answer["signature"], note) == (["1/201", "200/201", "0"], "")


def test_two_gates_and_two_trees_under_their_own_laws(run, tmp_path):
    answer, _ = run("joint", RATES, "--top", "dry", "--top", "pumps", "--event-data")
    assert answer["joint_signature"][0] == ["0", "0", "1/201"]
    other = tmp_path / "other.xml"
    other.write_text(RATES.read_text().replace("tank", "vessel").replace("1e-6", "1e-3"))
    assert run("compare", RATES, other, "--event-data")[0] != run("compare", RATES, other)[0]
    other.write_text(RATES.read_text().replace("1e-6", "1e-3"))
    assert "different laws for the components {tank}" in run("compare", RATES, other, "--event-data", status=2)[1]


def test_events_without_a_law_are_named(run, tmp_path, capsys):
    path = tmp_path / "t.xml"
    path.write_text(tree(event("a", 0.1), event("b", ("exponential", 1e-3, T))))
    assert run("reliability", path, "--time", 1000)[0]["unreliability"] == pytest.approx(1 - 0.9 * exp(-1))
    assert "the events {a} have no law" in run("signature", path, "--event-data", status=2)[1]
    assert main(["report", str(path), "--out", str(tmp_path / "out")]) == 0
    assert "{a} have no law" in capsys.readouterr().err
    assert "{a} have no law" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_shocks_give_a_probability_and_are_named_as_the_cause_of_no_law(run, tmp_path):
    shocks = group("beta-factor", "ab", ("exponential", 1e-3, T), [(2, 0.25)])
    (tmp_path / "t.xml").write_text(tree(shocks, event("c", 0.5), top=f"<and>{events('abc')}</and>"))
    (tmp_path / "m.toml").write_text('[systems.s]\nfault_tree = "t.xml"')
    q = 1 - exp(-1)
    wanted = 0.5 * (q / 4 + (1 - q / 4) * (3 * q / 4) ** 2)
    for path in (tmp_path / "t.xml", tmp_path / "m.toml"):
        assert run("reliability", path, "--time", 1000)[0]["unreliability"] == pytest.approx(wanted)
        message = run("signature", path, "--event-data", status=2)[1]
        assert "{a, b, g[a b]} have only a share" in message and "{c} have only a probability" in message
