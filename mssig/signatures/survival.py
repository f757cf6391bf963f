"""The survival signature, for components of several types and for unreliable links."""

from fractions import Fraction
from functools import reduce
from math import prod

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON
from mssig.diagrams.counting import count_by_kind
from mssig.diagrams.diagram import FALSE, TRUE, Array
from mssig.labels import Label
from mssig.progress import Progress
from mssig.rationals import as_fraction
from mssig.signatures.arrays import by_level, indexed, structure_result
from mssig.signatures.single import binomials
from mssig.signatures.types import Types, check_table, read_types
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.system import System, diagram_of

__all__ = ["state_counts", "survival_signature"]


def survival_signature(system: AnySystem, *, types: Types | None = None, exact: bool | None = None) -> xr.DataArray:
    """Probability that the system works, given how many components of each type do.

    Coolen and Coolen-Maturi (2013), and with unreliable links Lemma 4 of Khanjari Sadegh (2024). It is one
    sweep of the decision diagram, in which each node carries a table of this size.

    Parameters
    ----------
    system
        A multistate system gets a first dimension `level`.
    types
        The components of each type, by name. Each name is a dimension, over 0 to the size of the type. Without
        `types` there is one dimension, `working`.
    exact
        Whether to give fractions. They are the default unless some link's probability is a float.

    Examples
    --------
    >>> table = ms.survival_signature(ms.bridge(), types={"sides": [1, 2, 4, 5], "middle": [3]})
    >>> table.sel(sides=2).values.astype(str).tolist()
    ['1/3', '2/3']
    """
    levels = binary_systems([without_links(system)])
    groups = read_types(types, levels[0].components, ["level"] if isinstance(system, MultistateSystem) else [])
    check_table(groups, len(levels), 200 + levels[0].n // 2)
    if not isinstance(system, ProbabilisticSystem):
        return by_level(system, lambda level: _shares(_path_counts(level, groups), 1, groups, exact))
    if exact or (exact is None and all(isinstance(a, Fraction) for a in system.links.values())):
        links = {label: as_fraction(a, "A link") for label, a in system.links.items()}
        scale = prod(a.denominator for a in links.values())
        return _shares(_through_links(system.system, groups, links, scale), scale, groups, True)
    values = _through_links(system.system, groups, {label: float(a) for label, a in system.links.items()}, None)
    attrs = {"method": "diagram sweep in floats", "exact": False, "error": 4 * system.n * EPSILON}
    return indexed(np.minimum(values, 1.0), list(groups), 0, "survival_signature", **attrs)


def state_counts(sizes: list[int]) -> Array:
    """How many states there are with each number of working components of each type."""
    return reduce(np.multiply.outer, [np.array(binomials(size), dtype=object) for size in sizes])


def _shares(counts: Array, scale: int, groups: dict[str, list[Label]], exact: bool | None) -> xr.DataArray:
    states = state_counts([len(members) for members in groups.values()])
    shares = np.frompyfunc(Fraction, 2, 1)(counts, states * scale)
    return structure_result(shares, list(groups), 0, "survival_signature", exact)


def _axes(groups: dict[str, list[Label]]) -> dict[Label, int]:
    return {label: axis for axis, members in enumerate(groups.values()) for label in members}


def _path_counts(system: System, groups: dict[str, list[Label]]) -> Array:
    diagram, axis = diagram_of(system), _axes(groups)
    # With all components working the system works, so no axis ends early.
    return count_by_kind(diagram, [(None, axis[label]) for label in diagram.variables], len(groups))


def _through_links(
    system: System, groups: dict[str, list[Label]], links: dict[Label, Fraction] | dict[Label, float], scale: int | None
) -> Array:
    """The sum of ``h(a·x)`` over the states x with each count, times `scale`; without a scale, their mean.

    Means stay within the range of floats, where sums would overflow.
    """
    diagram, axis_of = diagram_of(system), _axes(groups)
    entries = prod(len(members) + 1 for members in groups.values())
    size = 8 if scale is None else 48 + (scale.bit_length() + system.n) // 7
    limits.check("operations", diagram.size * entries * size, "The sweep through the links takes {} operations")
    limits.check_memory(6 * diagram.width * entries * size, "The sweep through the links")
    values = np.array([FALSE, TRUE], dtype=float if scale is None else object).reshape(2, *[1] * len(groups))
    with Progress("Sweeping the links", len(diagram.layers)) as progress:
        for label, (low, high) in zip(diagram.variables[::-1], diagram.layers[::-1], strict=True):
            below, a = np.moveaxis(values, axis_of[label] + 1, -1), links[label]
            failed, seen = below[low], below.shape[-1]
            if isinstance(a, Fraction):
                working = a.numerator * below[high] + (a.denominator - a.numerator) * failed
                failed = a.denominator * failed
            else:
                working = (a * below[high] + (1 - a) * failed) * (np.arange(1, seen + 1) / seen)
                failed = failed * (np.arange(seen, 0, -1) / seen)
            values = np.zeros((*failed.shape[:-1], seen + 1), dtype=below.dtype)
            values[..., :-1] = failed
            values[..., 1:] += working
            values = np.moveaxis(values, -1, axis_of[label] + 1)
            progress.advance()
    return values[diagram.root]
