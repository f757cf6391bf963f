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
    states = [automaton.start]
    seen = {automaton.start, None}
    for state in states:  # breadth first: the list grows as it is read
        what = f"The automaton has {len(states):,} states and may never stop adding more. Its matrix has {{}} entries"
        limits.check("tensor_entries", len(states) ** 2, what, _INSTEAD)
        following[state] = (automaton.step(state, False), automaton.step(state, True))
        for target in following[state]:
            if target not in seen:
                seen.add(target)
                states.append(target)
    following[None] = (None, None)
    number = {state: i for i, state in enumerate(following)}
    moves = tuple((number[if_failed], number[if_working]) for if_failed, if_working in following.values())
    return list(following), moves


def reliability_series(moves: Sequence[tuple[int, int]], working: Sequence[bool]) -> RationalFunction:
    """``R(z; p) = π0' (I - zΛ)^-1 u``: the general framework of Triantafyllou (2020)."""
    size = len(moves)
    graph = nx.DiGraph((state, target) for state, targets in enumerate(moves) for target in targets)
    blocks = [sorted(block) for block in nx.strongly_connected_components(graph)]
    # The first terms take size steps, over size polynomials, of size integers, of about size bits.
    # A block's characteristic polynomial takes a cube of its size in operations, on integers of its square in bits.
    work = size**4 + 4 * sum(len(block) ** 5 for block in blocks)
    limits.check("operations", work, f"The generating function of {size:,} states takes {{}} operations", _INSTEAD)
    limits.check_memory(2 * size**3, f"The generating function of {size:,} states", _INSTEAD)

    # I - zΛ is block triangular over the sets of states that can all reach one another.
    determinant = prod(_determinant(block, moves) for block in blocks)
    # By Cramer's rule R det(I - zΛ) is a polynomial of degree below `size` in z, so that many terms of R fix it.
    z, _ = ring("z", "p").gens()
    numerator = (_first_terms(moves, working) * determinant) % z**size
    return in_lowest_terms(numerator, determinant)


def _determinant(block: list[int], moves: Sequence[tuple[int, int]]) -> Any:
    """``det(I - zΛ)`` on some states, from one characteristic polynomial at a p so large that its powers part."""
    from flint import fmpz_mat

    # The coefficients in a row of I - zΛ add up to 4 at most in size, so the determinant's stay below p / 2.
    p = 4 ** (len(block) + 1)
    place = {state: i for i, state in enumerate(block)}
    matrix = fmpz_mat(len(block), len(block))
    for state in block:
        for target, probability in zip(moves[state], (1 - p, p), strict=True):
            if target in place:
                matrix[place[state], place[target]] += probability

    # det(I - zΛ) is the characteristic polynomial, reversed. The coefficient of each power of z is a polynomial
    # in p, whose coefficients are its digits in base p, taken from -p/2 to p/2.
    terms = {}
    for power_of_z, coefficient in enumerate(reversed(matrix.charpoly().coeffs())):
        rest = int(coefficient)
        for power_of_p in range(power_of_z + 1):
            rest, shifted_digit = divmod(rest + p // 2, p)
            terms[power_of_z, power_of_p] = shifted_digit - p // 2
    return ring("z", "p").from_dict(terms)


def _first_terms(moves: Sequence[tuple[int, int]], working: Sequence[bool]) -> Any:
    """``sum R_n(p) z^n`` over the n below the number of states, where ``R_n = π0' Λ^n u``."""
    from flint import fmpz_poly

    from_state = [fmpz_poly([int(works)]) for works in working]  # Λ^n u: a polynomial in p for each state
    terms = {}
    with Progress("Summing the reliabilities", len(moves)) as progress:
        for n in range(len(moves)):
            for power_of_p, coefficient in enumerate(from_state[0].coeffs()):
                terms[n, power_of_p] = coefficient
            # (Λv)[state] = (1 - p) v[low] + p v[high], where a failed component leads to low, a working one to high.
            from_state = [from_state[low] + (from_state[high] - from_state[low]).left_shift(1) for low, high in moves]
            progress.advance()
    return ring("z", "p").from_dict(terms)
