"""An exhaustive search of the catalogue for a counterexample."""

import inspect
from collections.abc import Callable
from itertools import product
from math import prod

from mssig import limits
from mssig.errors import InputError
from mssig.progress import Progress
from mssig.rationals import as_whole
from mssig.systems.families.catalogue import LARGEST_ORDER, coherent_systems
from mssig.systems.system import System

__all__ = ["find_counterexample"]


def find_counterexample(claim: Callable[..., object], *, max_components: int = 5) -> tuple[System, ...] | None:
    """The smallest coherent systems for which a claim is false, or None.

    Every tuple from the catalogues of orders 1 to `max_components` is tried, of equal sizes or not, in order of the
    largest size and then of the total.

    None proves the claim up to that order only if relabelling each system by itself cannot change the answer, as
    for claims about signatures and i.i.d. lifetimes. The catalogue holds one labelling of each structure, so it
    does not cover all the ways in which systems can share components, nor systems with irrelevant components.

    Parameters
    ----------
    claim
        It takes one system for each of its parameters that has no default, and returns true or false. A failed
        ``assert`` inside it counts as false.
    max_components
        The largest order to search, at most 6.

    Returns
    -------
    tuple of System, or None
        The arguments of the first call that is false, or None if there is none.

    Raises
    ------
    TooLargeError
        If the next order needs more calls than the limit ``function_calls`` allows.

    Examples
    --------
    >>> from mssig.testing import find_counterexample
    >>> find_counterexample(lambda system: ms.preserves(system, "IFR"))
    (ms.System.from_paths([[1], [2, 3]]),)
    """
    arity = _arity(claim)
    catalogue = {}
    for largest in range(1, as_whole(max_components, "max_components", 1, LARGEST_ORDER) + 1):
        catalogue[largest] = coherent_systems(largest)
        known = sum(map(len, catalogue.values()))
        what = f"No counterexample has fewer than {largest} components. Searching that order makes {{}} calls in all"
        limits.check("function_calls", known**arity, what, "draw systems with the strategies of mssig.testing")
        shapes = sorted((sizes for sizes in product(catalogue, repeat=arity) if largest in sizes), key=sum)
        total = sum(prod(len(catalogue[size]) for size in sizes) for sizes in shapes)
        with Progress(f"Searching order {largest}", total) as progress:
            for sizes in shapes:
                for systems in product(*(catalogue[size] for size in sizes)):
                    if not _holds(claim, systems):
                        return systems
                    progress.advance()
    return None


def _arity(claim: Callable[..., object]) -> int:
    try:
        parameters = inspect.signature(claim).parameters.values()
    except (TypeError, ValueError):
        parameters = {}.values()
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    if required := [p for p in positional if p.default is p.empty]:
        return len(required)
    raise InputError("The claim must be a function with one parameter for each system, such as lambda a, b: ...")


def _holds(claim: Callable[..., object], systems: tuple[System, ...]) -> bool:
    try:
        answer = claim(*systems)
    except AssertionError:
        return False
    except Exception as error:
        error.add_note(f"The claim was called with {', '.join(map(repr, systems))}.")
        raise
    # None, text and collections have a truth value that has nothing to do with the claim.
    if answer is None or (hasattr(answer, "__iter__") and getattr(answer, "ndim", None) != 0):
        raise InputError(
            f"The claim must return true or false, not {'None' if answer is None else type(answer).__name__}. "
            "End it with a return statement, and reduce an array of comparisons with .all()."
        )
    return bool(answer)
