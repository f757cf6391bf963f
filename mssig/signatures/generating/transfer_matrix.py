"""The transfer-matrix method: from an automaton to its finite chain, and on to the rational function R(z; p)."""

from collections.abc import Hashable, Sequence
from math import prod
from typing import Any

import networkx as nx

from mssig import limits
from mssig.progress import Progress
from mssig.signatures.generating.rational_function import RationalFunction, in_lowest_terms, ring
from mssig.systems.automaton import Automaton

__all__ = ["chain_of", "reliability_series"]

_INSTEAD = "take ms.signature of each member"


def chain_of(automaton: Automaton) -> tuple[list[Hashable], tuple[tuple[int, int], ...]]:
    """The reachable states, with None for failure last, and where a failed and a working component lead each."""
    following: dict[Hashable, tuple[Hashable, Hashable]] = {}
    states, seen = [automaton.start], {automaton.start, None}
    for state in states:
        what = f"The automaton has {len(states):,} states and may never stop adding more. Its matrix has {{}} entries"
        limits.check("tensor_entries", len(states) ** 2, what, _INSTEAD)
        following[state] = automaton.step(state, False), automaton.step(state, True)
        states += [new for new in dict.fromkeys(following[state]) if new not in seen]
        seen.update(following[state])
    following[None] = None, None
    number = {state: i for i, state in enumerate(following)}
    return list(following), tuple((number[failed], number[works]) for failed, works in following.values())


def reliability_series(moves: Sequence[tuple[int, int]], working: Sequence[bool]) -> RationalFunction:
    """``π0' (I - zΛ)^-1 u``. By Cramer's rule, it times ``det(I - zΛ)`` has fewer powers of z than Λ has rows."""
    from flint import fmpz_poly

    size = len(moves)
    graph = nx.DiGraph((state, target) for state, targets in enumerate(moves) for target in targets)
    blocks = [sorted(block) for block in nx.strongly_connected_components(graph)]
    work = size**4 + 4 * sum(len(block) ** 5 for block in blocks)
    limits.check("operations", work, f"The generating function of {size:,} states takes {{}} operations", _INSTEAD)
    limits.check_memory(2 * size**3, f"The generating function of {size:,} states", _INSTEAD)
    below = prod(_determinant(block, moves) for block in blocks)

    terms, reliabilities = {}, [fmpz_poly([int(works)]) for works in working]
    with Progress("Summing the reliabilities", size) as progress:
        for n in range(size):
            terms.update({(n, k): c for k, c in enumerate(reliabilities[0].coeffs())})
            pairs = ((reliabilities[failed], reliabilities[works]) for failed, works in moves)
            reliabilities = [low + (high - low).left_shift(1) for low, high in pairs]
            progress.advance()
    z, _ = ring("z", "p").gens()
    return in_lowest_terms(ring("z", "p").from_dict(terms) * below % z**size, below)


def _determinant(block: list[int], moves: Sequence[tuple[int, int]]) -> Any:
    """``det(I - zΛ)`` on some states, from one characteristic polynomial at a p so large that its powers part."""
    from flint import fmpz_mat

    # The coefficients in a row of I - zΛ add up to 4 at most in size, so the determinant's stay below p / 2.
    p, terms = 4 ** (len(block) + 1), {}
    matrix = fmpz_mat([[(1 - p) * (moves[i][0] == j) + p * (moves[i][1] == j) for j in block] for i in block])
    for power, packed in enumerate(map(int, reversed(matrix.charpoly().coeffs()))):
        for k in range(power + 1):
            packed, digit = divmod(packed + p // 2, p)
            terms[power, k] = digit - p // 2
    return ring("z", "p").from_dict(terms)
