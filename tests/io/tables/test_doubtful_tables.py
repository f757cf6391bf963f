"""Tables that resemble others. Each is read rightly, announced, or refused with options that work."""

import copy
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mssig as ms
from tests.io.test_cases import offered

pytestmark = pytest.mark.filterwarnings("error")


def links(path, **options):
    return [edge[:2] for edge in ms.read_graph(path, **options).edges]


def times(path, **options):
    return ms.read_lifetimes(path, **options).samples.tolist()


@pytest.mark.parametrize(
    ("read", "text", "result"),
    [
        (ms.read_sets, "{Pump A, Pump B}\n{Main valve}", [{"Pump A", "Pump B"}, {"Main valve"}]),
        (ms.read_sets, "id,cut set\n1,Pump A*Pump B\n2,Main valve", [{"Pump A", "Pump B"}, {"Main valve"}]),
        (ms.read_sets, "Pump A AND Pump B\nMain valve", [{"Pump A", "Pump B"}, {"Main valve"}]),
        (ms.read_sets, "CCF_P\nMOV-101 MOV-102", [{"CCF_P"}, {"MOV-101", "MOV-102"}]),
        (ms.read_sets, "A,B,C\n1,1,-\n-,1,1", [{"A", "B"}, {"B", "C"}]),
        (ms.read_sets, "A,B,C\n0,0,1\n1,1,0", [{"C"}, {"A", "B"}]),
        (ms.read_sets, '"0" "1"\n"1" 3 NA\n"2" 0 1', [{3}, {0, 1}]),
        (ms.read_sets, "3 nan\n0 1\n1 2", [{3}, {0, 1}, {1, 2}]),
        (links, "inf 1 9 4\n1 inf 8 inf\n9 8 inf inf\n4 inf inf inf", [(1, 2), (1, 3), (1, 4), (2, 3)]),
        (links, "#make.py 7\n# GMT Mon Jan 5 10:00:00 2026\n# \n0 1 2\n1 2\n2", [(0, 1), (0, 2), (1, 2)]),
        (links, "#make.py\n# GMT Mon Jan 5 10:00:00 2026\n# \n1 0 2\n0\n2", [(1, 0), (1, 2)]),
        (links, "s 2 {'weight': 5}\n2 1 {'weight': 4}", [("s", 2), (2, 1)]),
        (links, "3\n0 1 0\n1 0 1\n0 1 0", [(1, 2), (2, 3)]),
        (links, "0,1,Wert\n3,7,0.5\n7,12,0.5", [(3, 7), (7, 12)]),
        (links, "from\tto\n1\t2;\n2\t3;", [(1, 2), (2, 3)]),
        (links, "from,to,directed\ns,a,true\na,t,false", [("s", "a"), ("a", "t"), ("t", "a")]),
        (times, "a,b\n1,5\n2,4\n3,9", [[1, 5], [2, 4], [3, 9]]),
    ],
)
def test_what_only_one_reading_fits(file, read, text, result):
    assert read(file("t.txt", text)) == result


@pytest.mark.parametrize(
    ("read", "text", "result"),
    [
        (ms.read_sets, "Pump A\nValve B\nMain tank", [{"Pump A"}, {"Valve B"}, {"Main tank"}]),
        (ms.read_sets, "cut set\nTank 1\nTank 2", [{"Tank 1"}, {"Tank 2"}]),
        (ms.read_sets, "1 2 0.0001 A B\n2 1 5e-05 C", [{"A", "B"}, {"C"}]),
        (ms.read_sets, "2,A,B\n1,C", [{"A", "B"}, {"C"}]),
        (ms.read_sets, "A,B,12.5\nC,D,87.5", [{"A", "B"}, {"C", "D"}]),
        (links, "zone,amont,aval\n1,1,2\n1,2,3\n2,3,4\n1,1,4", [(1, 2), (2, 3), (3, 4), (1, 4)]),
        (links, "Line,Sending,Receiving\n4,1,2\n2,2,3\n1,3,4\n3,1,4", [(1, 2), (2, 3), (3, 4), (1, 4)]),
        (times, "t1,d1,t2,d2\n3,1,4,1\n5,0,6,1\n7,1,9,0", [[3, 4], [5, 6], [7, 9]]),
        (times, "1,0,17.5\n1,1,20.5\n2,0,22.5\n2,1,2.5", [[17.5, 20.5], [22.5, 2.5]]),
        (times, "1,2,3\n2,3,1\n3,1,2", [[1, 2, 3], [2, 3, 1], [3, 1, 2]]),
    ],
)
def test_each_option_of_a_refusal_reads_the_table_and_one_rightly(file, read, text, result):
    path = file("t.txt", text)
    with pytest.raises(ms.InputError) as refusal:
        read(path)
    with warnings.catch_warnings(action="ignore"):
        assert result in [read(path, **options) for options in offered(refusal.value)]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (links, "fbus,tbus,status\n1,2,1\n2,3,0", "line 3, column C: status is '0'"),
        (links, "from,to,distance\na,b,1\na,c,inf", "distance is 'inf'"),
        (links, "from,to,oneway\na,b,yes", "head the column 'directed'"),
        (links, "from,to,km\na,b,1\n\nnode,x,y", "header of a second table"),
        (links, "from,to\n1,2\n2,NA", "'NA' was read as a node"),
        (links, ",A,B,C\nA,0,5,9999\nB,5,0,3\nC,9999,3,0", "every two nodes are linked"),
        (ms.read_sets, "A,B\nA',C", "If the prime negates 'A'"),
        (ms.read_sets, "1-4\n1-3-5", "delimiter='-'"),
        (times, "pump,valve,Total\n3.5,4.5,8\n6.5,2.5,9", "column C: .* other than lifetimes"),
        (times, "serial,a,b\n1043,3.5,4.5\n1077,6.5,2.5\n1102,1.5,2.2", "column A: .* other than lifetimes"),
    ],
)
def test_what_may_mean_something_else_is_announced(file, read, text, message):
    with pytest.warns(ms.MssigWarning, match=message):
        read(file("t.txt", text))


def test_headings_between_the_sets_are_left_out(file):
    with pytest.warns(ms.MssigWarning, match="is no set"):
        sets = ms.read_sets(file("t.txt", "Cut sets of order 1\nA\nCut sets of order 2\nB C\nB D\n3 cut sets"))
    assert sets == [{"A"}, {"B", "C"}, {"B", "D"}]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("last", ["", "s,a,0.5\n"])
def test_a_list_may_follow_the_rows_or_the_graphs_edges(file, directed, last):
    rows = [0.9, 0.8, 0.7, 0.5][: 3 + bool(last)]
    read = ms.read_graph(file("g.csv", f"from,to,p\ns,a,0.9\na,t,0.8\ns,t,0.7\n{last}"), directed=directed)
    for graph in (read, copy.deepcopy(read)):
        assert [p for *_, p in graph.edges(data="p")] == rows == list(nx.get_edge_attributes(graph, "p").values())
        via_a = (0.95 if last else 0.9) * 0.8
        system = ms.System.from_graph(graph, ["s", "t"])
        assert float(ms.reliability(system, rows)) == pytest.approx(1 - (1 - via_a) * 0.3)
    read.add_edge("s", "b")
    read.remove_edge("a", "t")
    assert list(read.edges())[-1] == ("s", "b")
    assert len(list(read.edges)) == len(rows)


def test_a_matrix_that_lacks_a_column_is_no_list_of_edges(file):
    with pytest.raises(ms.InputError, match="looks like an adjacency matrix"):
        ms.read_graph(file("g.csv", ",a,b,c\na,0,1.5,0\nb,1.5,0,3\nc,0,3,0\nd,2,0,4"))


def test_a_line_break_in_a_quoted_label_is_a_space(file):
    assert links(file("g.csv", 'from,to\n"New\nYork",a\nNew York,b')) == [("New York", "a"), ("New York", "b")]


def test_matrices_in_python_invent_no_link():
    distances = np.array([[0, 1, np.inf], [1, 0, 2], [np.inf, 2, 0]])
    masked = np.ma.masked_equal(np.nan_to_num(distances, posinf=99), 99)
    assert ms.System.from_graph(masked).components == ("0-1", "1-2")
    with pytest.warns(ms.MssigWarning, match="has the weight inf"):
        ms.System.from_graph(nx.from_numpy_array(distances))
    with pytest.raises(ms.InputError, match="from_pandas_edgelist"):
        ms.System.from_graph(pd.DataFrame({"from": [1, 2, 1], "to": [2, 3, 3], "km": [5, 6, 7]}))


@pytest.mark.parametrize("line", ["s-1-2-t", "S -- 1 -- 2 -- T", 's -- "1" -- 2, 2 -- t, s -- 1'])
def test_spellings_of_a_series_in_one_line(line):
    assert ms.System.from_graph(line) == ms.series(2)
