import re
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mssig as ms
from mssig.io.fault_trees.reader import read_fault_trees
from tests.shared import expected, shared_file


def events(names, tag="basic-event"):
    return "".join(f'<{tag} name="{name}"/>' for name in names)


def gate(name, formula, role=""):
    return f'<define-gate name="{name}" {role}>{formula}</define-gate>\n'


def model(*definitions, name="t", outside=""):
    return (
        f'<opsa-mef>\n<define-fault-tree name="{name}">\n{"".join(definitions)}</define-fault-tree>{outside}</opsa-mef>'
    )


def cuts(system):
    return {"".join(sorted(cut)) for cut in system.minimal_cuts()}


MEANINGS = {
    "and": all,
    "or": any,
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "not": lambda x: not x[0],
    "xor": lambda x: sum(x) % 2 == 1,
    "iff": lambda x: x[0] if len(x) == 1 else x[0] == MEANINGS["iff"](x[1:]),
    "imply": lambda x: x[1] or not x[0],
    'atleast min="2"': lambda x: sum(x) >= 2,
    'cardinality min="1" max="2"': lambda x: 1 <= sum(x) <= 2,
}
FORMULAS = st.recursive(
    st.sampled_from("abcd"),
    lambda inner: st.tuples(st.sampled_from(list(MEANINGS)), st.lists(inner, min_size=2, max_size=3, unique_by=str)),
    max_leaves=6,
)


def spelled(formula):
    if isinstance(formula, str):
        return events(formula)
    tag, arguments = formula
    return f"<{tag}>{''.join(map(spelled, arguments[: {'not': 1, 'imply': 2}.get(tag)]))}</{tag.split()[0]}>"


def occurs(formula, occurred):
    if isinstance(formula, str):
        return formula in occurred
    return MEANINGS[formula[0]]([occurs(argument, occurred) for argument in formula[1]])


@settings(max_examples=200)
@given(FORMULAS)
def test_a_tree_is_its_truth_table_or_is_refused_with_a_true_witness(tmp_path_factory, formula):
    path = tmp_path_factory.getbasetemp() / "formula.xml"
    path.write_text(model(gate("top", spelled(formula))))
    table = {frozenset(s): occurs(formula, s) for k in range(5) for s in combinations("abcd", k)}
    if any(table[s] > table[s | {e}] for s in table for e in "abcd"):
        with pytest.raises(ms.InputError, match="not monotone") as error:
            ms.read_fault_tree(path)
        event, others = re.search(r"event '(.)'.*\{(.*)\}", str(error.value)).groups()
        assert occurs(formula, others) and not occurs(formula, others + event)
    elif len(set(table.values())) == 1:
        with pytest.raises(ms.InputError, match="constant"):
            ms.read_fault_tree(path)
    else:
        system = ms.read_fault_tree(path)
        assert all(system(set(system.components) - s) != value for s, value in table.items())


def test_negations_that_cancel_are_accepted_and_survive_writing(file, tmp_path):
    either = f"<xor>{events('ab')}<and>{events('ab')}</and></xor>"
    system = ms.read_fault_tree(
        file("t.xml", model(gate("top", f"<nor><not>{either}</not><not>{events('c')}</not></nor>")))
    )
    assert cuts(system) == {"ac", "bc"}
    ms.write_model(both := system & ms.series(["d"]), tmp_path / "m.toml")
    assert ms.read_model(tmp_path / "m.toml").systems["system"] == both


@pytest.mark.filterwarnings("error")
def test_untyped_references_descriptions_and_pass_through_gates(file):
    text = model(
        gate("top", '<label>Top</label><attributes><attribute name="k" value="v"/></attributes><event name="g"/>'),
        gate("g", f'<AND><event name="h" type="gate"/>{events("a", "event")}</AND>'),
        gate("h", events([" b "])),
        '<define-parameter name="p"><float value="0.1"/></define-parameter>',
        outside=f"<model-data>{events('abz', 'define-basic-event')}</model-data>",
    )
    assert ms.read_fault_tree(file("t.xml", text)) == ms.parallel(["a", "b"])


@pytest.mark.parametrize(
    ("value", "wanted"), [('<constant value="true"/>', {"a", "b"}), ('<constant value="false"/>', {"b"}), ("", {"b"})]
)
def test_house_events_switch_branches_whose_events_stay_components(file, value, wanted, tmp_path):
    top = f'<or><and>{events("h", "house-event")}{events("a")}</and>{events("b")}<constant value="0"/></or>'
    system = ms.read_fault_tree(
        file("t.xml", model(gate("top", top), f'<define-house-event name="h">{value}</define-house-event>'))
    )
    assert (cuts(system), system.components) == (wanted, ("a", "b"))
    ms.write_model(system, tmp_path / "m.toml")
    assert ms.read_model(tmp_path / "m.toml").systems["system"] == system


def test_a_model_may_be_split_over_files_or_include_them(file):
    top = gate("top", f"<or>{events('a')}{events('g', 'gate')}</or>")
    first, second = (
        file("1.xml", model(top)),
        file("parts/2.xml", model(gate("g", f"<and>{events('bc')}</and>"), name="u")),
    )
    assert cuts(ms.read_fault_tree(second, first, first)) == {"a", "bc"}
    whole = file("3.xml", model(top, outside='<include file="parts/2.xml"/><include file="3.xml"/>'))
    assert cuts(ms.read_fault_tree(whole)) == {"a", "bc"}
    with pytest.raises(ms.InputError, match="1.xml, line 3: the gate 'g' is not defined.*several files"):
        ms.read_fault_tree(first)


def test_private_names_are_kept_apart(file):
    def train(name):
        inner = gate("down", f"<or>{events(['pump', 'power'], 'event')}</or>") + '<define-basic-event name="pump"/>'
        return f'<define-component name="{name}" role="private">{inner}</define-component>'

    def plant(names):
        top = gate("top", f"<and>{events(names, 'gate')}</and>")
        return file("t.xml", model(top, train("A"), train("B"), '<define-basic-event name="power"/>'))

    path = plant(["A.down", "t.B.down"])
    assert ms.read_fault_tree(path) == ms.System.from_cuts([["power"], ["t.A.pump", "t.B.pump"]])
    assert ms.read_fault_tree(path, top="t.A.down") == ms.series(["power", "t.A.pump"])
    with pytest.raises(ms.InputError, match="private to its container; write 't.B.down'"):
        ms.read_fault_tree(plant(["down"]))


def test_several_top_gates_are_listed_and_can_be_chosen(file):
    path = file("t.xml", model(gate("x", f"<or>{events('ab')}</or>"), gate("y", f"<and>{events('bc')}</and>")))
    with pytest.raises(ms.InputError, match=r"2 top gates, \{x, y\}.*--top"):
        ms.read_fault_tree(path)
    with pytest.raises(ms.InputError, match="no gate 'X'. Did you mean 'x'"):
        ms.read_fault_tree(path, top="X")
    assert read_fault_trees([path], ["y", "x"]) == {"y": ms.parallel(["b", "c"]), "x": ms.series(["a", "b"])}


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        (f'<define-CCF-group name="pumps"><members>{events("ab")}</members></define-CCF-group>', "common-cause.*pumps"),
        ('<define-substitution name="swap"/>', "substitutions.*swap"),
        ('<define-event-tree name="leak"/>', "event trees.*leak"),
        ('<model-data><define-basic-event name="a"/></model-data>', r"\{b\} are defined nowhere"),
    ],
)
def test_what_is_left_out_or_doubtful_is_named(file, extra, warning):
    with pytest.warns(UserWarning, match=warning):
        assert ms.read_fault_tree(file("t.xml", model(gate("top", f"<or>{events('ab')}</or>"), outside=extra))).n == 2


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        (gate("x", events("y", "gate")) + gate("y", f"<or>{events('x', 'gate')}</or>"), "line 3: .*x -> y -> x"),
        (gate("x", events("a")) + gate("x", events("b")), r"line 4: 'x' is already defined \(.*line 3"),
        (gate("x", events("ab")), "line 3: .*one formula, not 2"),
        (gate("x", "<or/>"), "<or> has 0 arguments"),
        (gate("x", f"<adn>{events('ab')}</adn>"), "Did you mean 'and'"),
        (gate("x", f'<atleast min="3">{events("ab")}</atleast>'), "'min' .* from 0 to 2"),
        (gate("x", f'<atleast min="2">{events("aab")}</atleast>'), "lists an event twice"),
        (gate("x", events("h", "house-event")), "house-event 'h' is not defined"),
        (gate("x", events("y")) + gate("y", events("a")), "used as a basic-event, but it is a gate"),
        (gate("x", "<basic-event/>"), "needs the attribute 'name'"),
        ('<define-gates name="x"/>', "Did you mean 'define-gate'"),
        (gate("x", "<or>"), "line 3: this is not well-formed XML"),
        ('<include file="file://elsewhere"/>', "only whole local files"),
        ('<define-event-tree name="leak"/>', "no gate is defined.*event trees.*leak"),
    ],
)
def test_a_faulty_tree_names_the_line_and_the_cause(file, definitions, message):
    with pytest.raises(ms.InputError, match=message):
        ms.read_fault_tree(file("t.xml", model(definitions)))


def test_a_chain_of_5000_gates_is_read_and_written_without_a_diagram(file, tmp_path):
    chain = [
        gate(f"g{i}", f'<{("or", "and")[i % 2]}><gate name="g{i + 1}"/>{events([f"e{i}"])}</{("or", "and")[i % 2]}>')
        for i in range(5000)
    ]
    with ms.set_limits(bdd_nodes=1, diagram_nodes=1):
        system = ms.read_fault_tree(file("t.xml", model(*chain, gate("g5000", events(["e5000"])))))
        ms.write_model(system, tmp_path / "m.toml")
        back = ms.read_model(tmp_path / "m.toml").systems["system"]
    odd = {f"e{i}" for i in range(1, 5000, 2)}
    for one in (system, back):
        assert (one.n, one(set(one.components) - odd), one(set(one.components) - odd - {"e5000"})) == (5001, 1, 0)


@pytest.mark.parametrize("name", ["chinese", "baobab1", "baobab3", "das9207", "das9209", "isp9602", "edfpa15p"])
def test_aralia_trees_have_the_reference_path_counts(name):
    system, wanted = ms.read_fault_tree(shared_file(f"fault-trees/{name}.xml")), expected("fault-trees")[name]
    assert list(map(str, ms.path_counts(system).values)) == wanted["path_counts"]
    assert float(ms.unreliability(system, 0.01)) == pytest.approx(
        float(wanted["top_event_probability"]), rel=1e-5, abs=0
    )


def test_das9601_is_refused_naming_an_event():
    with pytest.raises(
        ms.InputError, match=r"das9601.xml, line 4, gate 'r1': .* not monotone in the basic event 'e\d+'"
    ):
        ms.read_fault_tree(shared_file("fault-trees/das9601.xml"))


def test_two_gates_of_chinese_have_their_own_signatures_as_marginals():
    pair = list(read_fault_trees([shared_file("fault-trees/chinese.xml")], ["g4", "g5"]).values())
    union = sorted({*pair[0].components, *pair[1].components})
    joint = ms.joint_signature(*pair).values
    assert any(system.n < len(union) for system in pair)
    for axis, system in enumerate(pair):
        assert list(joint.sum(axis=1 - axis)) == list(ms.signature(system.with_components(union)).values)
