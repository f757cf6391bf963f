"""A format is one entry in a table by suffix, which Python, model files and the command all follow."""

import gzip
from pathlib import Path

import pytest

import mssig as ms
from mssig.cli.loading import kind_of
from mssig.io.fault_trees.formats import FAULT_TREE_FORMATS
from mssig.io.formats import Format, by_suffix
from mssig.io.graphs.listing import Edge, Listing
from mssig.io.graphs.reader import GRAPH_FORMATS
from mssig.io.xml_tree import Element


def read_chain(path, directed):
    nodes = path.read_text().split()
    edges = [Edge(nodes[i], nodes[i + 1], {}, str(path)) for i in range(len(nodes) - 1)]
    return Listing(nodes={node: {} for node in nodes}, edges=edges)


def read_packed_causes(path):
    def element(tag, children=(), **attributes):
        return Element(tag, attributes, path, 1, list(children))

    causes = [element("basic-event", name=name) for name in gzip.decompress(path.read_bytes()).decode().split()]
    return element("opsa-mef", [element("define-gate", [element("or", causes)], name="top")])


def test_a_graph_format_is_one_entry(file, monkeypatch):
    path = file("line.chain", "s a t")
    for refuse in (ms.read_graph, kind_of):
        with pytest.raises(ms.InputError, match=r"\.graphml, \.gml, \.csv"):
            refuse(path)
    monkeypatch.setitem(GRAPH_FORMATS, ".chain", Format(read_chain))
    assert list(ms.read_graph(path).edges) == [("s", "a"), ("a", "t")]
    assert kind_of(path) == "graph"
    model = ms.read_model(file("m.toml", '[systems.a]\ngraph = "line.chain"\nterminals = "s, t"'))
    assert model.systems["a"] == ms.series(["a-s", "a-t"])
    with pytest.raises(ms.InputError, match=r"\.chain\)"):
        kind_of("line.dot")


def test_a_fault_tree_format_is_one_entry(file, monkeypatch):
    monkeypatch.setitem(FAULT_TREE_FORMATS, ".causes.gz", Format(read_packed_causes))
    path = file("plant.causes.gz", gzip.compress(b"pump valve"))
    assert ms.read_fault_tree(path) == ms.series(["pump", "valve"])
    assert kind_of(path) == "fault tree"
    model = ms.read_model(file("m.toml", '[systems.a]\nfault_tree = "plant.causes.gz"'))
    assert model.systems["a"] == ms.series(["pump", "valve"])


@pytest.mark.parametrize(
    ("name", "found"), [("a.XML.gz", "tree"), ("a.b.gz", "any"), ("v1.2.xml", "plain"), ("axml", None), (".xml", None)]
)
def test_the_longest_suffix_decides(name, found):
    assert by_suffix({".gz": "any", ".xml.gz": "tree", ".xml": "plain"}, Path(name)) == found


def test_a_mark_tells_apart_the_formats_that_share_a_suffix(file):
    assert kind_of(file("a.xml", '<?xml version="1.0"?><graphml/>')) == "graph"
    assert kind_of(file("b.xml", "<opsa-mef/>")) == "fault tree"
    assert kind_of("missing.xml") == "fault tree"


def test_trees_and_models_may_have_any_name(file):
    tree = Path(__file__).with_name("fixtures") / "bridge_tree.xml"
    assert ms.read_fault_tree(file("tree.dat", tree.read_bytes())) == ms.read_fault_tree(tree)
    assert ms.read_model(file("model", "[systems.a]\npaths = [[1, 2]]")).systems == {"a": ms.series(2)}


@pytest.mark.parametrize(("saved", "renamed"), [("a.json", "b.nc"), ("a.NC4", "b.json"), ("a.netcdf", "b")])
def test_a_saved_result_is_known_by_its_contents(tmp_path, saved, renamed):
    ms.save([1, "two"], tmp_path / saved)
    assert ms.load((tmp_path / saved).rename(tmp_path / renamed)) == [1, "two"]
