import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig.io.graphs.reader import nodes_named
from tests.shared import expected, shared_file

GML = """Creator "someone" # a comment
graph [
  node [ id 0 label "Springfield" graphics [ x 1.5 ] ]
  node [ id 1 label "Springfield" ]
  node [ id 2 label "S&#227;o Paulo &amp; Rio" ]
  edge [ source 0 target 2 capacity 2 ]
  edge [ source 2 target 0 capacity 3 ]
  edge [ source 2 target 1 ]
  edge [ source 1 target 1 ]
]"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="node" attr.name="label" attr.type="string"/>
<key id="c" for="edge" attr.name="Capacity" attr.type="double"><default>1</default></key>
<graph edgedefault="undirected">
<node id="a"><data key="l">Oslo</data></node><node id="b"/>
<edge source="a" target="b"/>
<edge source="b" target="a"><data key="c">2.5</data></edge>
</graph></graphml>"""


def edges(graph, attribute=None):
    ends = tuple if graph.is_directed() else lambda pair: tuple(sorted(pair, key=str))
    return sorted(
        ((*ends((u, v)), data.get(attribute))[: 3 if attribute else 2] for u, v, data in graph.edges(data=True)),
        key=str,
    )


@pytest.mark.parametrize("name", ["Abilene", "AttMpls", "Cogentco", "Geant2012", "Kdl"])
def test_gml_and_graphml_give_the_same_backbone(name):
    first, second = (ms.read_graph(shared_file(f"networks/{name}.{suffix}")) for suffix in ("gml", "graphml"))
    assert nx.utils.graphs_equal(first, second)
    assert ms.System.from_graph(first).components == ms.System.from_graph(second).components


@pytest.mark.parametrize("name", ["Abilene", "AttMpls", "Cogentco", "Geant2012"])
def test_backbones_have_the_reference_path_counts(name):
    system = ms.System.from_graph(ms.read_graph(shared_file(f"networks/{name}.gml")))
    assert list(map(str, ms.path_counts(system).values)) == expected("networks")[name]["all_terminal_path_counts"]


NODES = st.sampled_from([0, 1, 12, "a", "New York", "Zürich", 'x"&<y', "007"])


@given(st.lists(st.tuples(NODES, NODES, st.integers(1, 9)), min_size=1, max_size=8), st.booleans())
def test_what_networkx_writes_is_read_back(tmp_path_factory, listed, directed):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from(listed)
    for suffix, write in (("gml", nx.write_gml), ("graphml", nx.write_graphml)):
        write(graph, path := tmp_path_factory.getbasetemp() / f"written.{suffix}")
        back = ms.read_graph(path)
        assert (list(back), back.is_directed(), edges(back, "weight")) == (
            list(graph),
            directed,
            edges(graph, "weight"),
        )


def test_repeated_labels_parallel_links_and_loops_are_all_kept(file):
    graph = ms.read_graph(file("g.gml", GML))
    assert list(graph) == ["Springfield#0", "Springfield#1", "São Paulo & Rio"]
    assert graph.nodes["Springfield#0"] == {"label": "Springfield", "graphics": {"x": 1.5}}
    system = ms.System.from_graph(graph)
    assert (system.n, sorted(map(len, system.minimal_cuts())), system.is_coherent) == (4, [1, 2], False)
    for choose in (lambda: ms.System.from_graph(graph, ["Springfield"]), lambda: nodes_named(graph, "Springfield")):
        with pytest.raises(ms.InputError, match="ambiguous.*'Springfield#0', 'Springfield#1'"):
            choose()


def test_a_made_up_name_never_takes_that_of_another_node(file):
    assert len(ms.read_graph(file("g.gml", GML.replace("S&#227;o Paulo &amp; Rio", "Springfield#1")))) == 3


def test_graphml_has_types_defaults_and_drawn_labels(file):
    assert edges(ms.read_graph(file("g.graphml", GRAPHML)), "capacity") == [("Oslo", "b", 1), ("Oslo", "b", 2.5)]
    drawn = GRAPHML.replace('key="l">Oslo', 'key="d6"><y:ShapeNode><y:NodeLabel>Pump</y:NodeLabel></y:ShapeNode>')
    assert list(ms.read_graph(file("yed.graphml", drawn))) == ["Pump", "b"]


PATH = [("a", "b"), ("b", "c")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "a,b\nb,c",
        "a b\nb  c\n",
        "a\tb\t2\nb\tc\t3\n",
        "Source , TARGET\n a , b \n\n,\nb,c,\n",
        'note,to,from\n"x, y",b,a\nz;w,c,b\n',
        "Links of the plant, May\n\nNode 1;Node 2;Length\na;b;1,5\nb;c;2\n",
        "sep=|\nsource|target\na|b\nb|c",
        "# comment\n,source,target\n0,a,b\n,source,target\n1,b,c",
        "Pumpe,Ziel,km\na,b,3\nb,c,4",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0",
        "Adjacency\nnode;c;b;a\na;0;1;0\nb;1;0;1\nc;0;1;0",
        ",A,B,C\na,0,1,0\nb,1,0,1\nc,0,1,0",
        "a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0",
        "a,0,1,0\nb,1,0,1\nc,0,1,0",
        ",a,b,c\na,,1,\nb,,,1\nc,,,",
    ],
)
def test_tables_of_one_graph_agree(file, text):
    graph = ms.read_graph(file("g.CSV", text))
    assert (edges(graph), len(graph), type(graph)) == (PATH, 3, nx.Graph)


@pytest.mark.parametrize("text", ["1,2\n2,3", "0,1,0\n1,0,1\n0,1,0", "0 1 0\n1 0 1\n0 1 0", "u,v\n1.0,2\n2.0,3"])
def test_whole_numbers_are_integer_nodes(file, text):
    assert edges(ms.read_graph(file("g.csv", text))) == [(1, 2), (2, 3)]


def test_words_of_a_header_may_be_nodes(file):
    assert len(ms.read_graph(file("g.csv", "source,sink\nsource,a\na,sink")).edges) == 3
    assert len(ms.read_graph(file("g.csv", "source,a\nsource,target\na,b\nb,target")).edges) == 4
    assert len(ms.read_graph(file("g.csv", "node1,node2\nnode2,node3")).edges) == 2


def test_a_workbook_reads_like_text(workbook):
    rows = [[], [None, "Plant"], [], [None, "From", "To", "Capacity"], [None, 1.0, "=1+1", 1.234], [None, 1, 2, "2,5"]]
    with pytest.warns(UserWarning, match="only the sheet 'Sheet'"):
        graph = ms.read_graph(workbook(rows, [["notes"]]))
    assert edges(graph, "capacity") == [(1, "=1+1", 1.234), (1, 2, 2.5)]


def test_direction_comes_from_the_file_unless_it_is_given(file):
    matrix = file("m.csv", "0,1,0\n0,0,1\n0,0,0")
    with pytest.warns(UserWarning, match="line 1, column B: the matrix is not symmetric"):
        assert type(ms.read_graph(matrix)) is nx.DiGraph
    assert edges(ms.read_graph(matrix, directed=False)) == [(1, 2), (2, 3)]
    assert edges(ms.read_graph(file("g.csv", "from,to\nb,a"), directed=True)) == [("b", "a")]
    assert ms.read_graph(file("gephi.csv", "Source,Target,Type\nb,a,Directed")).is_directed()


def test_a_disconnected_graph_is_refused_by_its_parts(file):
    with pytest.raises(ms.InputError, match=r"disconnected.*\{a, b\}; \{c, d\}"):
        ms.System.from_graph(ms.read_graph(file("g.csv", "source,target\na,b\nc,d")))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.gml", GML.replace("target 1 ]", "target 7 ]"), "line 9: no node has the id 7"),
        ("g.gml", GML.replace("id 1", "id 0"), "line 4: a second node has the id 0"),
        ("g.gml", GML.replace("source 0", ""), "line 6: this edge needs exactly one 'source'"),
        ("g.gml", GML.replace("edge [ source 0", "egde [ source 0"), "line 6: .*Did you mean 'edge'"),
        ("g.gml", GML[:-1], "line 2: the file ends"),
        ("g.graphml", GRAPHML.replace("2.5", "2,5"), "line 7: 'Capacity' is declared as double"),
        ("g.graphml", GRAPHML.replace('<node id="b"/>', "<hyperedge/>"), "line 5: .*hyperedge"),
        ("g.csv", "source,target\na,b\n,c", "line 3, column A: an edge needs two nodes"),
        ("g.csv", "Pumpe,Ziel\na,b\nb,c", "line 1: .*may be a header"),
        ("g.csv", "source,target\na,b\nWashington, DC,b", "line 3: the row has more cells"),
        ("g.csv", 'source,target,capacity\na,b,"1,250"', "line 2, column C: '1,250' may mean 1250 or 1.250"),
        ("g.csv", 'source,target\n"a,b\nb,c', "line 2: a quoted cell"),
        ("g.csv", ",a,b,c\na,0,1,0\nb,1,0,1\nd,0,1,0", "looks like an adjacency matrix"),
        ("g.csv", ",a,b\na,0,yes\nb,1,0", "line 2, column C: .*holds numbers"),
        ("g.csv", "c,b,a,\n0,1,0,a\n1,0,1,b\n0,1,0,c", "looks like an adjacency matrix"),
        ("g.dot", "graph {}", "must end in one of"),
    ],
)
def test_a_faulty_graph_names_the_line_and_the_cause(file, name, text, message):
    with pytest.raises(ms.InputError, match=message):
        ms.read_graph(file(name, text))


def test_a_list_of_nodes_is_split_where_the_graph_allows():
    graph = nx.path_graph([1, 4, "PT", "pt", "FI", "New York", "Washington, DC", "a", "b", "a,b"])
    assert nodes_named(graph, " ALL ") is None
    assert nodes_named(graph, "1, 4") == [1, 4]
    assert nodes_named(graph, "pt,PT,fi,") == ["pt", "PT", "FI"]
    assert nodes_named(graph, "New York, Washington,DC,1") == ["New York", "Washington, DC", 1]
    with pytest.raises(ms.InputError, match="may mean the nodes"):
        nodes_named(graph, "a,b")
    with pytest.raises(ms.InputError, match="'New Yrok' is not a node.*Did you mean 'New York'"):
        nodes_named(graph, "Washington, DC, New Yrok")
