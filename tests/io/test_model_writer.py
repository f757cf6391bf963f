import json
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig.diagrams.formula import Circuit
from mssig.io.model.law_tables import law_to_table
from mssig.io.model.laws import law_from_table
from mssig.io.model.system_tables import system_to_table
from mssig.io.model.systems import system_from_table
from mssig.systems.system import source_of
from mssig.testing import structures
from tests import oracle
from tests.shared import shared_file

FIXTURES = Path(__file__).parent / "fixtures"
AWKWARD = [1, "1", -2, "007", "", " a", "a", "a ", "g1", "and", "=1+1", 'it\'s "x"\\', "e\u0301\n\u0303", "泵", "a.b"]
LABELS = st.lists(st.sampled_from(AWKWARD) | st.text(max_size=3), min_size=9, max_size=9, unique=True)


def pipes(directed):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    listed = [("s", (0, 1), 0.5), ("s", (0, 1), 1), ((0, 1), "t", 2), ("s", "t", "1/3"), ("t", "t", 1)]
    graph.add_weighted_edges_from(listed, weight="capacity")
    graph.add_node("alone")
    return graph


def with_negation():
    circuit = Circuit()
    a, b = circuit.variable("a"), circuit.variable("b")
    never = circuit.all_of([circuit.negation(a), circuit.constant(False)])
    return ms.System(circuit.formula(circuit.parity([a, b, circuit.all_of([a, b]), never])))


def made_every_way():
    flow = ms.MultistateSystem.from_flow(pipes(True), "s", "t", ["1/3", 1, 1.5])
    return {
        "paths": ms.bridge().with_components([5, 4, 3, 2, 1, "spare"]),
        "cuts": ms.bridge().dual(),
        "one": ms.System.from_paths([["only"]]),
        "expression": ms.System.from_expression("atleast(2, a & (b | c), a & (b | c), 'd e' | g1, 7)"),
        "negation": with_negation().dual(),
        "vote": ms.k_out_of_n(2, ["c", "b", "a"]),
        "weighted": ms.weighted([0.1, 0.2, 0.3, 0], 0.3).dual(),
        "function": ms.System.from_function(lambda working: len(working) > 1, 3),
        "automaton": ms.consecutive(2, 9, circular=True),
        "mixed": ms.consecutive(2, 9).dual() & ms.k_out_of_n(3, 4) | ms.System.from_graph(nx.cycle_graph(3)),
        "edges": ms.System.from_graph(pipes(False), ["s", "t"]),
        "nodes": ms.System.from_graph(pipes(True), ["s", "t"], failing="nodes", perfect=["s"]),
        "both": ms.System.from_graph(pipes(False), ["s", "t"], failing="both", perfect=()),
        "flow": flow,
        "level of a flow": flow.decompose()[1],
        "capacities": ms.MultistateSystem.from_capacities({"a": 2, 1: "1/2", "1": 1}, [1, 3]),
        "levels": ms.MultistateSystem.from_levels([ms.parallel(3), ms.parallel(3), ms.series(2)]),
        "links": ms.ProbabilisticSystem(ms.parallel(3), [0.9, Fraction(1, 3), 1]),
    }


def every_law():
    dists = {"a": stats.weibull_min(0.5, scale=3), 1: stats.lognorm(s=1)}
    by_set = {("a", ("a", 1)): 1, (1, ("a", 1)): "1/3", ("a", ("a",)): 0.1, (1, (1,)): 2}
    return {
        "iid": ms.IID(stats.gamma(2, 0, 5), ["a", 1]),
        "independent": ms.Independent(dists),
        "exponential": ms.Exponential({"a": 0.1, "1": "1/3", 1: 2}),
        "copula": ms.Copula("frank", -2, dists),
        "matrix": ms.Copula("gaussian", [[1, 0.3], [0.3, 1]], dists),
        "by failures": ms.LoadSharing({"a": [1, 0.1], "1": [2, 3]}),
        "by set": ms.LoadSharing(by_set),
        "orders": ms.FailureOrder({("a", 1): 0.1, (1, "a"): 0.9}),
        "samples": ms.Empirical([[0.1, 1e-300], [2, 3]], ["a", 1]),
        "ties": ms.Empirical([[1, 1]] * 12, ["a", 1], ties="random", seed=5),
    }


def written(model, folder):
    ms.write_model(model, folder / "written.toml")
    return ms.read_model(folder / "written.toml")


@pytest.mark.parametrize("name", made_every_way())
def test_a_system_comes_back_however_it_was_made(name, tmp_path):
    system = made_every_way()[name]
    through_json = system_from_table(json.loads(json.dumps(system_to_table(system))))
    for back in (written(system, tmp_path).systems["system"], through_json):
        assert (back, back.components) == (system, system.components)


@given(structures.systems() | structures.multistate_systems())
def test_drawn_systems_keep_their_truth_tables(tmp_path_factory, system):
    back = written({"a b.c": system}, tmp_path_factory.getbasetemp()).systems["a b.c"]
    assert (oracle.truth(back), back.components) == (oracle.truth(system), system.components)


@settings(max_examples=20)
@given(LABELS)
def test_any_labels_stay_as_they_are(tmp_path_factory, labels):
    paths = ms.System.from_paths([labels[:2], labels[1:]], components=labels)
    weighted = ms.weighted(dict(zip(labels, range(9), strict=True)), 20)
    systems = [paths, weighted, paths & weighted | ms.System.from_cuts([labels]).dual(), ms.consecutive(2, labels)]
    systems += [ms.ProbabilisticSystem(paths, "1/2")]
    systems += [ms.System.from_graph(nx.cycle_graph(labels), labels[:4:3], failing="nodes")]
    model = ms.Model(
        {f"{labels[0]}{i}": system for i, system in enumerate(systems)},
        {str(labels[0]): tuple(labels)},
        ms.Exponential(dict.fromkeys(labels, 2)),
    )
    back = written(model, tmp_path_factory.getbasetemp())
    assert back == model
    assert [s.components for s in back.systems.values()] == [s.components for s in systems]


@pytest.mark.parametrize("name", every_law())
def test_a_law_comes_back(name, tmp_path):
    law = every_law()[name]
    through_json = law_from_table(json.loads(json.dumps(law_to_table(law))))
    for back in (written(ms.Model({"a": ms.series(["a"])}, None, law), tmp_path).lifetimes, through_json):
        assert (back, back.components) == (law, law.components)


def test_a_rate_function_comes_back_as_its_table():
    back = law_from_table(law_to_table(ms.LoadSharing(lambda c, working: Fraction(c, sum(working)), 2)))
    assert back == ms.LoadSharing({(1, (1, 2)): "1/3", (2, (1, 2)): "2/3", (1, (1,)): 1, (2, (2,)): 1})


def test_files_that_the_first_release_wrote_still_open():
    assert ms.read_model(FIXTURES / "written.toml").systems == made_every_way()
    stored = json.loads((FIXTURES / "written_laws.json").read_text())
    assert {name: law_from_table(table) for name, table in stored.items()} == every_law()


def test_a_system_too_large_to_solve_is_written_as_it_was_described(tmp_path):
    systems = {"network": ms.System.from_graph(nx.complete_graph(40)), "vote": ms.k_out_of_n(500, 1000)}
    with ms.set_limits(bdd_nodes=1, diagram_nodes=1):
        assert written(systems, tmp_path).systems == systems


def test_an_automaton_with_too_many_paths_is_written_as_its_diagram(tmp_path):
    assert written(system := ms.consecutive(3, 300), tmp_path).systems["system"] == system


def test_the_largest_aralia_tree_comes_back_gate_for_gate(tmp_path):
    system = ms.read_fault_tree(shared_file("fault-trees/nus9601.xml"))
    back = written(system, tmp_path).systems["system"]
    forms = {}

    def form(one):
        numbers = []
        for kind, value, inputs in source_of(one).gates:
            numbers.append(forms.setdefault((kind, value, *sorted(numbers[i] for i in inputs)), len(forms)))
        return numbers[-1]

    assert (form(back), back.components) == (form(system), system.components)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({}, "at least one system"),
        ({"a": 3}, "Cannot write 'a'.*not int"),
        (ms.Model({"a": ms.series(2)}, {"x": (1,)}), "have no type"),
        (ms.Model({"a": ms.series(2)}, None, ms.Exponential([1])), "no law"),
        (ms.series(["\ud800"]), "not valid Unicode"),
    ],
)
def test_what_could_not_be_read_back_is_not_written(file, model, message):
    with pytest.raises(ms.InputError, match=message):
        ms.write_model(model, path := file("m.toml", "earlier"))
    assert path.read_text() == "earlier"


@pytest.mark.skipif(not hasattr(stats, "Uniform"), reason="new-style distributions need scipy 1.15")
def test_a_transformed_distribution_is_not_written(file):
    with pytest.raises(ms.InputError, match="cannot be written"):
        ms.write_model(ms.Model({"a": ms.series(2)}, None, stats.Uniform(a=0, b=1) ** 2), path := file("m.toml", "old"))
    assert path.read_text() == "old"


def test_stored_data_cannot_name_a_file():
    with pytest.raises(ms.InputError, match="cannot name a file"):
        system_from_table({"paths": str(FIXTURES / "bridge_paths.csv")})
