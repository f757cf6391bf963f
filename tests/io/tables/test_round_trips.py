"""Small systems through the programs that people write tables with, under headings that the readers do not know.

Each file gives the right system, or a refusal with an option that then gives it. None gives another system.
"""

import os
import random
import shutil
import subprocess
from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mssig as ms
from tests.io.test_cases import offered

ROUNDS = int(os.environ.get("MSSIG_ROUND_TRIPS", "4"))
HEADINGS = ["Quelle", "amont", "hacia", "Teil", "kolom", "Stelle", "polo", "ramo", "zweig", "tratto", "Glied"]
NAMES = ["Oslo", "Bern", "Riga", "Graz", "Lyon", "Pisa", "Gent", "Cork"]
LABELS = [list(range(8)), list(range(1, 9)), list(range(11, 90, 10)), NAMES, [f"K{i}" for i in range(1, 9)]]

pytestmark = pytest.mark.filterwarnings("ignore::mssig.MssigWarning")
rounds = pytest.mark.parametrize(("seed", "labels"), list(product(range(ROUNDS), range(len(LABELS)))))


def network(rng, labels):
    """The edges of a connected graph, in any order and direction."""
    nodes = rng.sample(LABELS[labels][:6], rng.randint(4, 6))
    edges = {frozenset((rng.choice(nodes[:i]), nodes[i])) for i in range(1, len(nodes))}
    edges |= {frozenset(rng.sample(nodes, 2)) for _ in range(3)}
    edges = sorted(map(sorted, edges))
    return edges if rng.random() < 0.5 else [rng.sample(edge, 2) for edge in rng.sample(edges, len(edges))]


def minimal_sets(rng, labels):
    """Three or more sets, of which none holds another."""
    while True:
        drawn = {frozenset(rng.sample(LABELS[labels][:6], rng.randint(2, 3))) for _ in range(5)}
        sets = sorted(sorted(a) for a in drawn if not any(b < a for b in drawn))
        if len(sets) > 2:
            return sets if rng.random() < 0.5 else rng.sample(sets, len(sets))


def links(edges):
    return Counter(frozenset(edge[:2]) for edge in edges)


def graph_links(path, **options):
    return links(ms.read_graph(path, **options).edges)


def times(path, **options):
    return ms.read_lifetimes(path, ties="random", **options).samples.round(6).tolist()


def check(read, path, truth):
    text = path.read_text() if path.suffix != ".xlsx" else path.name
    try:
        found = [read(path)]
    except ms.InputError as error:
        text += f"\n{error}"
        found = [read(path, **options) for options in offered(error)]
    assert truth in found, text


def by_pandas(frame, folder, seed, *, index=(False, True), header=(False, True)):
    for with_index, with_header in product(index, header):
        frame.to_csv(path := folder / "t.csv", index=with_index, header=with_header)
        yield path
        if seed % 4 == 0:
            frame.to_excel(path := folder / f"{with_index}-{with_header}.xlsx", index=with_index, header=with_header)
            yield path


def tables(rng, labels):
    """Each kind of table as a frame, with its reader and what that must give."""
    edges = network(rng, labels)
    ends = pd.DataFrame(edges, columns=rng.sample(HEADINGS, 2))
    yield ends, graph_links, links(edges)
    yield ends.assign(Laenge=[rng.randint(11, 99) / 8 + 0.01 for _ in edges]), graph_links, links(edges)
    sets = minimal_sets(rng, labels)
    truth = list(map(frozenset, sets))
    yield pd.DataFrame(sets, columns=rng.sample(HEADINGS, max(map(len, sets)))), ms.read_sets, truth
    long = [(number, label) for number, members in enumerate(sets, 1) for label in members]
    yield pd.DataFrame(long, columns=rng.sample(HEADINGS, 2)), ms.read_sets, truth
    sample = [[round(rng.expovariate(0.01), 3) + 0.0005 for _ in range(3)] for _ in range(rng.randint(3, 5))]
    sample = np.round(sample, 6).tolist()
    yield pd.DataFrame(sample, columns=LABELS[labels][:3]), times, sample
    long = [
        (run, label, time)
        for run, row in enumerate(sample, 1)
        for label, time in zip(LABELS[labels], row, strict=False)
    ]
    yield pd.DataFrame(long, columns=rng.sample(HEADINGS, 3)), times, sample


def matrices(rng, labels):
    """The same for tables whose headings are the labels, and what they give without these."""
    graph = nx.Graph(network(rng, labels))
    adjacency = nx.to_pandas_adjacency(graph, dtype=rng.choice([int, float]))
    yield adjacency, graph_links, links(graph.edges), links(nx.convert_node_labels_to_integers(graph, 1).edges)
    sets = minimal_sets(rng, labels)
    names = sorted({label for members in sets for label in members})
    incidence = pd.DataFrame([[int(name in members) for name in names] for members in sets], columns=names)
    numbered = [frozenset(names.index(label) + 1 for label in members) for members in sets]
    yield incidence, ms.read_sets, list(map(frozenset, sets)), numbered


@rounds
def test_what_pandas_writes(tmp_path, seed, labels):
    rng = random.Random(f"{seed} {labels}")
    for frame, read, truth in tables(rng, labels):
        for path in by_pandas(frame, tmp_path, seed):
            check(read, path, truth)
    for frame, read, truth, numbered in matrices(rng, labels):
        for path in by_pandas(frame, tmp_path, seed, header=[True]):
            check(read, path, truth)
        for path in by_pandas(frame, tmp_path, seed, header=[False], index=[False]):
            check(read, path, numbered)
        for path in by_pandas(frame, tmp_path, seed, header=[False], index=[True]):
            check(read, path, truth if read is graph_links else numbered)


@rounds
def test_what_numpy_writes(tmp_path, seed, labels):
    rng = random.Random(f"{seed} {labels}")
    path = tmp_path / "t.txt"
    for frame, read, truth in tables(rng, labels):
        for delimiter, header in product(" ,", [False, True]):
            numeric = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
            headings = delimiter.join(map(str, frame.columns)) if header else ""
            np.savetxt(path, frame.to_numpy(), "%.18e" if numeric else "%s", delimiter, header=headings)
            check(read, path, truth)
    for frame, read, _, numbered in matrices(rng, labels):
        for form in ("%.18e", "%d"):
            np.savetxt(path, frame.to_numpy(), form)
            check(read, path, numbered)


@rounds
def test_what_networkx_writes(tmp_path, seed, labels):
    rng = random.Random(f"{seed} {labels}")
    graph = nx.Graph(network(rng, labels))
    if seed % 2:
        for *_, attributes in graph.edges(data=True):
            attributes |= {"weight": rng.randint(1, 9) + 0.5, "kind": "a b"}
    writers = [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_adjlist]
    writers += [lambda g, p: nx.write_edgelist(g, p, data=False), lambda g, p: nx.write_edgelist(g, p, delimiter=",")]
    for write in writers:
        write(graph, path := tmp_path / "g.txt")
        check(graph_links, path, links(graph.edges))
    nx.write_edgelist(graph, path)
    assert nx.utils.edges_equal(ms.read_graph(path).edges(data=True), graph.edges(data=True))


@rounds
def test_what_igraph_writes(tmp_path, seed, labels):
    igraph = pytest.importorskip("igraph")
    edges = network(random.Random(f"{seed} {labels}"), labels)
    graph = igraph.Graph.TupleList([list(map(str, edge)) for edge in edges])
    for suffix in ("gml", "graphml"):
        graph.write(str(path := tmp_path / f"g.{suffix}"))
        check(graph_links, path, links(edges))
    graph.write_ncol(str(path := tmp_path / "g.ncol"), weights=None)
    check(graph_links, path, links(edges))
    graph.write_edgelist(str(path := tmp_path / "g.txt"))
    check(graph_links, path, links(graph.get_edgelist()))
    graph.write_adjacency(str(path))
    check(graph_links, path, links([(u + 1, v + 1) for u, v in graph.get_edgelist()]))
    graph.write_pajek(str(path))
    with pytest.raises(ms.InputError, match="format Pajek"):
        ms.read_graph(path)


R_SCRIPT = """
for (f in list.files(pattern = "[.]in$")) {
  d <- read.csv(f, check.names = FALSE, na.strings = "")
  if (startsWith(f, "adjacency")) rownames(d) <- colnames(d)
  write.csv(d, paste0(f, ".1.csv")); write.csv(d, paste0(f, ".2.csv"), row.names = FALSE)
  write.table(d, paste0(f, ".3.txt")); write.table(d, paste0(f, ".4.txt"), row.names = FALSE)
  write.table(d, paste0(f, ".5.txt"), quote = FALSE, sep = "\\t"); write.csv2(d, paste0(f, ".6.csv"))
  if (startsWith(f, "table")) write.table(d, paste0(f, ".7.txt"), col.names = FALSE)
}
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_what_r_writes(tmp_path):
    cases = {}
    for seed, labels in product(range(ROUNDS), range(len(LABELS))):
        rng = random.Random(f"{seed} {labels}")
        kinds = [
            *(("table", case) for case in tables(rng, labels)),
            *zip(("adjacency", "incidence"), matrices(rng, labels), strict=True),
        ]
        for kind, (frame, read, truth, *_) in kinds:
            frame.to_csv(tmp_path / (name := f"{kind}{len(cases)}.in"), index=False)
            cases[name] = read, truth
    (tmp_path / "write.R").write_text(R_SCRIPT)
    subprocess.run(["Rscript", "write.R"], cwd=tmp_path, check=True)
    for name, (read, truth) in cases.items():
        paths = sorted(tmp_path.glob(f"{name}.*"))
        assert len(paths) >= 6
        for path in paths:
            check(read, path, truth)
