"""Inputs that both sides share, and answers that are known by other means."""

import gc
import random
from contextlib import suppress
from fractions import Fraction
from importlib import import_module
from math import comb
from typing import Any

from flint import fmpz, fmpz_mat

__all__ = ["grid_edges", "probability", "run_free_tail", "spanning_trees", "warm_up"]


def grid_edges(side: int, shuffled: bool = False) -> tuple[list[tuple[int, int]], int, int]:
    """The edges of a square grid, row by row or with edges and node names at random, and two opposite corners."""
    n = side * side
    edges = [(u, v) for u in range(n) for v in (u + 1, u + side) if v < n and (v - u == side or v % side)]
    name = list(range(1, n + 1))
    if shuffled:
        random.Random(1).shuffle(name)
        random.Random(2).shuffle(edges)
    return [(name[u], name[v]) for u, v in edges], name[0], name[-1]


def probability(tail: list[Fraction], p: Fraction) -> Fraction:
    """The reliability that a system's tail signature gives."""
    n = len(tail) - 1
    # sum_k C(n, k) tail[k] (1 - p)^k p^(n - k), over the common denominator. Those first two factors count sets.
    works, fails = fmpz(p.numerator), fmpz(p.denominator - p.numerator)
    total = sum(int(comb(n, k) * share) * fails**k * works ** (n - k) for k, share in enumerate(tail))
    return Fraction(int(total), p.denominator**n)


def run_free_tail(k: int, n: int) -> list[Fraction]:
    """The tail signature of consecutive-k-out-of-n:F, by inclusion and exclusion over the gaps with a run."""

    def ways(f: int) -> int:
        choose = fmpz.bin_uiui
        return int(sum((-1) ** j * choose(n - f + 1, j) * choose(n - j * k, n - f) for j in range(f // k + 1)))

    return [Fraction(ways(f), comb(n, f)) for f in range(n + 1)]


def spanning_trees(graph: Any) -> int:
    """Kirchhoff's determinant."""
    import networkx as nx

    return int(fmpz_mat(nx.laplacian_matrix(graph, weight=None).toarray()[1:, 1:].tolist()).det())


def warm_up() -> None:
    """Do the imports and load the compiled loops, which neither side is charged for."""
    import networkx as nx

    import mssig as ms

    for name in ("counting_modular", "residues"):  # the second is the release's
        with suppress(ModuleNotFoundError):
            import_module(f"mssig.diagrams.{name}")
    for name in ms.__all__:
        if name not in ("plot", "testing"):
            getattr(ms, name)
    ms.signature(ms.System.from_graph(nx.grid_2d_graph(6, 6)))
    ms.path_counts(ms.k_out_of_n(100, 200))  # too large to be counted in Python's integers
    gc.collect()  # which the imports have made due
