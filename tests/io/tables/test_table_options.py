"""One set of options for tables, in Python, in models and in the command; and the kinds of file that they settle."""

import json
import re
import shlex
import warnings
from datetime import time, timedelta

import pytest
from openpyxl import load_workbook

import mssig as ms
from mssig.cli import main
from mssig.io.spreadsheets.lifetimes import read_observed
from mssig.io.spreadsheets.options import TableOptions

NUMBERED = "1,1,2\n2,1,3\n3,2,3\n4,2,4\n5,3,4\n"
LONG = "Lauf,Teil,Zeit\n1,a-b,1.5\n1,b-c,2.5\n2,a-b,4.5\n2,b-c,3.5\n"
BRIDGE = ["0", "1/5", "3/5", "1/5", "0"]


def first_offer(message):
    return re.search("With (.*?) it is ", str(message))[1]


def followed(capsys, *arguments):
    """The answer of a command that is refused at first, and the options that its message gave."""
    arguments = [*map(str, arguments), "--format", "json"]
    assert main(arguments) == 2
    offer = first_offer(capsys.readouterr().err)
    assert main([*arguments, *shlex.split(offer)]) == 0
    return json.loads(capsys.readouterr().out), offer


def test_a_refusal_spells_its_option_for_the_command(file, capsys):
    answer, offer = followed(capsys, "signature", file("g.csv", NUMBERED), "--terminals", "1,4")
    assert (answer["signature"], offer) == (BRIDGE, "--columns 2,3")


def test_the_options_reach_the_lifetimes_whether_or_not_the_input_is_a_table(file, capsys):
    lifetimes = "--lifetimes", file("t.csv", LONG)
    model = file("m.toml", '[systems.a]\npaths = [["a-b", "b-c"]]')
    assert followed(capsys, "signature", model, *lifetimes)[1].startswith("--columns Lauf,Teil,Zeit")
    answer, offer = followed(capsys, "signature", file("g.csv", "from,to\na,b\nb,c"), *lifetimes)
    assert offer.startswith("--lifetimes-option columns=Lauf,Teil,Zeit")
    assert answer["samples"] == 2


@pytest.mark.parametrize(
    ("model", "table", "components"),
    [
        ('[systems.a]\ngraph = "t.csv"\n', NUMBERED, ("1-2", "1-3", "2-3", "2-4", "3-4")),
        ('[systems.a]\ncuts = "t.csv"\n', "1,A\n2,B\n2,C", ("A", "B", "C")),
        ('[systems.a]\npaths = [["a-b", "b-c"]]\n[lifetimes]\nsamples = "t.csv"\n', LONG, ("a-b", "b-c")),
    ],
)
def test_a_refusal_spells_its_option_for_a_model(file, model, table, components):
    file("t.csv", table)
    with pytest.raises(ms.InputError) as refusal:
        ms.read_model(file("m.toml", model))
    keys = re.sub(r", (?=\w+ = )", "\n", first_offer(refusal.value))
    assert ms.read_model(file("m.toml", model + keys)).systems["a"].components == components


@pytest.mark.filterwarnings("error")
def test_the_options_of_the_text_and_of_the_workbook_are_obeyed(file, workbook):
    path = file("t.csv", "made by hand\nŁódź:b\n1,250:2,500\n".encode("cp1250"))
    law = ms.read_lifetimes(path, delimiter=":", decimal=",", encoding="cp1250", header=2)
    assert law == ms.Empirical([[1.25, 2.5]], ["Łódź", "b"])
    book = workbook([[1, 2]], [[3, 4]])
    assert ms.read_sets(book, sheet=2) == ms.read_sets(book, sheet="Sheet1") == [{3, 4}]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": [0, 1]}, "numbers from 1"),
        ({"columns": ["form", "to"]}, "no column is headed 'form'. Did you mean 'from'"),
        ({"columns": [1, 9]}, "the column 9 is empty"),
        ({"header": 0}, "counted from 1"),
        ({"layout": "matrx"}, "Did you mean 'matrix'"),
        ({"delimiter": "::"}, "one character"),
        ({"encoding": "rot13"}, "such as utf-8"),
    ],
)
def test_a_bad_option_is_named(file, options, message):
    with pytest.raises(ms.InputError, match=message):
        ms.read_graph(file("g.csv", "from,to\na,b"), **options)


def test_a_likely_reading_is_announced_with_its_columns_until_it_is_confirmed(file):
    path = file("g.csv", "1,2,3\n1,3,1\n2,3,2\n")
    with pytest.warns(ms.MssigWarning, match=r"Taken: the columns \{1, 2\}.*give .*columns=\[1, 2\]"):
        ms.read_graph(path)
    with warnings.catch_warnings(action="error"):
        assert list(ms.read_graph(path, layout="edges", columns=[1, 2]).edges) == [(1, 2), (1, 3), (2, 3)]


@pytest.mark.filterwarnings("ignore:.*is no set")
@pytest.mark.parametrize(
    "text",
    [
        "A B\nC",
        "K1: A B\nK2: C",
        "K1 = {A, B}\nK2 = {C}",
        '[["A", "B"],\n ["C"]]',
        "frozenset({'A', 'B'})\nfrozenset({'C'})",
        "T = A*B +\nC",
        "A.B + C",
        "A & B | C",
        "Details,,Values\nid,probability,event 1,event 2\n-,[1/h]\n1,0.1,A,B\n2,0.2,C",
        "cut 1,cut 2\nA,C\nB,",
        "#,Prob,Cut set\nTotal,0.3,2 cut sets\n1,0.1,A * B\n2,0.2,C",
        "#,Prob,Cut set\n1,0.1,\n,0.5,A\n,0.2,B\n2,0.1,\n,0.1,C",
    ],
)
def test_ways_to_write_the_same_two_sets(file, text):
    assert ms.read_sets(file("s.txt", text)) == [{"A", "B"}, {"C"}]


@pytest.mark.parametrize("text", ["A,~B\nC", "A AND NOT B\nC", "A*/B + C", "A,-B\nC,D", "(A+B)*C", "A*B' + C"])
def test_negations_and_nested_formulas_are_refused(file, text):
    with pytest.raises(ms.InputError, match="negat"):
        ms.read_sets(file("s.txt", text))


def test_a_formula_without_a_result_is_no_component(workbook):
    with pytest.raises(ms.InputError, match="row 2, column B: .*no result for this formula"):
        ms.read_sets(workbook([["a", "b"], ["a", "=C2"]]))


def test_a_quoted_cell_keeps_its_spaces_and_its_hash(file):
    assert list(ms.read_graph(file("g.txt", '"# 1" "New  York"\n"New  York" b'))) == ["# 1", "New  York", "b"]
    assert ms.read_sets(file("s.txt", '"main pump"\n"valve"')) == [{"main pump"}, {"valve"}]


def test_durations_are_hours_and_a_workbook_leaves_no_filter(workbook):
    path = workbook([["a", "b"], [timedelta(hours=36, minutes=15), time(1, 30)]])
    assert load_workbook(path).active["A2"].is_date
    before = list(warnings.filters)
    assert ms.read_lifetimes(path).samples.tolist() == [[36.25, 1.5]]
    assert warnings.filters == before


@pytest.mark.parametrize(
    ("text", "censored"),
    [
        ("a,a_censored,b,b_failed\n1.5,0,2.5,0\n3.5,1,,", None),
        ("a,b\n1.5,2.5+\n>3.5,", None),
        ("time,component,status\n1.5,a,1\n2.5,b,0\n3.5,a,0", None),
        ("part,hours,state\na,1.5,F\nb,2.5,S\na,3.5,S", None),
        ("component,time,cens\na,1.5,1\nb,2.5,0\na,3.5,0", 0),
        ("component,time,status\na,1.5,2\nb,2.5,1\na,3.5,1", 1),
    ],
)
def test_censored_times_are_kept_apart_and_the_sense_of_a_flag_is_never_guessed(file, text, censored):
    path = file("t.csv", text)
    if censored is not None:
        with pytest.raises(ms.InputError, match=f"censored={censored}"):
            read_observed(path, TableOptions())
    observed = read_observed(path, TableOptions(), censored=censored)
    found = {label: (times.tolist(), flags.tolist()) for label, (times, flags) in observed.items()}
    assert found == {"a": ([1.5, 3.5], [False, True]), "b": ([2.5], [True])}
    with pytest.raises(ms.InputError, match="censor"):
        ms.read_lifetimes(path)


def test_summaries_in_another_language_are_left_out(file):
    path = file("t.csv", "run,a,b\n1,1.5,2.5\n2,3.5,1.5\nMittel,2.5,2\nStreuung,1.4,0.7")
    with pytest.warns(ms.MssigWarning, match="no observation"):
        assert ms.read_lifetimes(path).samples.tolist() == [[1.5, 2.5], [3.5, 1.5]]


def test_a_table_of_cuts_is_known_to_the_command(file, capsys):
    assert main(["signature", "data/cuts.csv", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["signature"] == ["1/3", "2/3", "0"]
    path = str(file("t.csv", "1,2\n4,5\n1,3,5\n2,3,4"))
    assert main(["signature", path]) == 2
    assert "--sets cuts" in capsys.readouterr().err
    assert main(["signature", path, "--sets", "cuts", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["signature"] == BRIDGE


@pytest.mark.parametrize("text", ["from,to\nMCS,a\na,b", "# a min cut example\na,b\nb,c", "x,MPS\nx,b"])
def test_a_graph_that_speaks_of_cuts_stays_a_graph(file, capsys, text):
    assert main(["signature", str(file("g.csv", text)), "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["systems"] == ["all nodes"]


YED = """<graphml><key id="n" for="node"/><key id="e" for="edge"/><graph edgedefault="directed">
<node id="box" yfiles.foldertype="group"><graph edgedefault="directed"><node id="a"/></graph></node><node id="b"/>
<edge source="b" target="a"><data key="e"><y:PolyLineEdge><y:Arrows source="none" target="none"/></y:PolyLineEdge>
</data></edge></graph></graphml>"""


def test_a_drawing_without_arrows_and_its_boxes_are_announced(file):
    with pytest.warns(ms.MssigWarning) as caught:
        graph = ms.read_graph(file("g.graphml", YED))
    assert sorted(graph) == ["a", "b"]
    assert ["group boxes" in str(caught[0].message), "directed=False" in str(caught[1].message)] == [True, True]


@pytest.mark.parametrize(("ids", "nodes"), [("01", ["in", "out"]), ("st", ["s", "t"])])
def test_a_name_replaces_a_programs_id_and_either_finds_the_node(file, ids, nodes):
    text = 'graph [ node [ id {0} name "in" ] node [ id {1} name "out" ] edge [ source {0} target {1} ] ]'
    graph = ms.read_graph(file("g.gml", text.format(*ids)))
    assert list(graph) == nodes
    assert ms.System.from_graph(graph, ["in", 1 if ids == "01" else "t"]).n == 1


def test_one_way_and_two_way_links_stand_together(file):
    graph = ms.read_graph(file("g.csv", "Source,Target,Type\ns,a,Directed\nt,a,Undirected\nt,s,Directed"))
    assert list(ms.System.from_graph(graph, ["s", "t"]).minimal_paths()) == [{"s->a", "a-t"}]


def test_a_weibull_law_takes_its_shape_by_that_name(file):
    text = '[systems.a]\npaths = [[1]]\n[lifetimes]\ndistribution = "weibull"\n{} = 2\nscale = 5'
    first, second = (ms.read_model(file("m.toml", text.format(key))).lifetimes for key in ("shape", "c"))
    assert first == second
