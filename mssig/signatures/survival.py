"""The survival signature, for components of several types and for unreliable links."""

from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from functools import reduce
from math import prod

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.counting import count_by_kind
from mssig.diagrams.diagram import FALSE, TRUE, Array
from mssig.executors import check_executor
from mssig.labels import Label
from mssig.progress import Progress
from mssig.rationals import as_fraction
from mssig.signatures.arrays import by_level, labelled, structure_result
from mssig.signatures.single import binomials
from mssig.signatures.survival_by_state import survival_signature_by_state
from mssig.signatures.types import Types, check_table, read_types
from mssig.systems.multistate import MultistateSystem, binary_systems, has_multistate_components
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.system import System, diagram_of

__all__ = ["state_counts", "survival_signature"]

# An entry of the sweep in floats is a mean of numbers in [0, 1], and takes fewer than eight roundings
# of EPSILON / 2 in each layer.
_ERROR_PER_LAYER = 4 * EPSILON


def survival_signature(
    system: AnySystem, *, types: Types | None = None, exact: bool | None = None, executor: Executor | None = None
) -> xr.DataArray:
    r"""Probability that the system works, given how many components of each type do.

    With :math:`m_j` components of type j, and the sum over the states x in which :math:`i_j` of them work,

    .. math:: \Phi(i_1, \dots, i_r) = \prod_{j=1}^r \binom{m_j}{i_j}^{-1} \sum_x \phi(x).

    With unreliable links that work with the probabilities a, :math:`\phi(x)` is the reliability :math:`h(a x)`.

    Parameters
    ----------
    system : System, MultistateSystem or ProbabilisticSystem
        The structure, whose components of one type are exchangeable.
    types : mapping, optional
        The components of each type, by name. Every component needs exactly one. By default all are of one type,
        `working`.
    exact : bool, optional
        Whether to give fractions. They are the default unless some link's probability is a float.
    executor : concurrent.futures.Executor, optional
        Spreads the counting of sets over processes or a cluster, with one task for each modulus. The result is the
        same without it. A system with unreliable links makes no use of it.

    Returns
    -------
    xarray.DataArray
        With a dimension for each type, over 0 to the size of the type, after `level` for a multistate system.
        If some component has more than two states, the dimensions are ``"type>=j"``: the number of that type in a
        state of at least j. Counts that rise with j cannot occur, and their entries are NaN.

    Notes
    -----
    It is one sweep of the decision diagram, in which each node carries a table of the result's size.

    References
    ----------
    Coolen, F. P. A. and Coolen-Maturi, T. (2013). Generalizing the signature to systems with multiple types of
    components. In *Complex Systems and Dependability*, 115–130. Springer. doi:10.1007/978-3-642-30662-4_8

    Khanjari Sadegh, M. (2024). A probabilistic model for the structure functions of coherent systems. Lemma 4.
    doi:10.22067/smps.2024.45575

    Examples
    --------
    >>> table = ms.survival_signature(ms.bridge(), types={"sides": [1, 2, 4, 5], "middle": [3]})
    >>> table.sel(sides=2).values.astype(str).tolist()
    ['1/3', '2/3']
    """
    check_executor(executor)
    if has_multistate_components(system):
        return survival_signature_by_state(system, types, exact, executor)
    levels = binary_systems([without_links(system)])
    reserved = ["level"] if isinstance(system, MultistateSystem) else []
    groups = read_types(types, levels[0].components, reserved)
    # An entry is a count and a Fraction: about 200 bytes of Python objects, and four integers of n bits.
    check_table(groups, len(levels), entry_bytes=200 + levels[0].n // 2)
    if not isinstance(system, ProbabilisticSystem):
        return by_level(system, lambda level: _shares(_path_counts(level, groups, executor), 1, groups, exact))
    if exact is None:
        exact = all(isinstance(a, Fraction) for a in system.links.values())
    if exact:
        return _with_exact_links(system, groups)
    return _with_float_links(system, groups)


def state_counts(sizes: list[int]) -> Array:
    """``C(m_1, i_1) ... C(m_r, i_r)``: how many states have each number of working components of each type."""
    return reduce(np.multiply.outer, [np.array(binomials(size), dtype=object) for size in sizes])


def _shares(sums: Array, scale: int, groups: dict[str, list[Label]], exact: bool | None) -> xr.DataArray:
    """The survival signature, from `scale` times the sum of φ(x) over the states x with each count."""
    states = state_counts([len(members) for members in groups.values()])
    shares = np.frompyfunc(Fraction, 2, 1)(sums, states * scale)
    return structure_result(shares, list(groups), 0, "survival_signature", exact)


def _axis_of(groups: dict[str, list[Label]]) -> dict[Label, int]:
    return {label: axis for axis, members in enumerate(groups.values()) for label in members}


def _path_counts(system: System, groups: dict[str, list[Label]], executor: Executor | None) -> Array:
    """The number of path sets with each number of components of each type."""
    diagram = diagram_of(system)
    axis_of = _axis_of(groups)
    # A failed component counts on no axis, and a working one on that of its type.
    kinds = [(None, axis_of[label]) for label in diagram.variables]
    # With all components working the system works, so no axis ends early.
    return count_by_kind(diagram, kinds, len(groups), executor=executor)


def _with_exact_links(system: ProbabilisticSystem, groups: dict[str, list[Label]]) -> xr.DataArray:
    """Khanjari Sadegh, Lemma 4, in integers: the sums of h(a·x), times the product of the links' denominators."""
    links = {label: as_fraction(a, "A link") for label, a in system.links.items()}
    scale = prod(a.denominator for a in links.values())

    def branches(label: Label, low: Array, high: Array) -> tuple[Array, Array]:
        # a high + (1 - a) low, and low, both times the denominator of a.
        a = links[label]
        if_working = a.numerator * high + (a.denominator - a.numerator) * low
        return a.denominator * low, if_working

    # A Python integer takes about 48 bytes with its pointer, and a further byte for every 7 bits.
    entry_bytes = 48 + (scale.bit_length() + system.n) // 7
    sums = _sweep_links(system.system, groups, branches, object, entry_bytes)
    return _shares(sums, scale, groups, exact=True)


def _with_float_links(system: ProbabilisticSystem, groups: dict[str, list[Label]]) -> xr.DataArray:
    """Khanjari Sadegh, Lemma 4, in floats: the means of h(a·x), which stay in range where the sums would overflow."""
    links = {label: float(a) for label, a in system.links.items()}

    def branches(label: Label, low: Array, high: Array) -> tuple[Array, Array]:
        # When i of the `seen` components of a type work, this one is among them in the share i / seen of the states.
        a = links[label]
        seen = low.shape[-1]
        share_working = np.arange(1, seen + 1) / seen  # i = 1..seen
        share_failed = np.arange(seen, 0, -1) / seen  # i = 0..seen - 1
        return low * share_failed, (a * high + (1 - a) * low) * share_working

    means = _sweep_links(system.system, groups, branches, float, entry_bytes=8)
    measured = Measured(np.minimum(means, 1.0), system.n * _ERROR_PER_LAYER, "diagram sweep in floats")
    return labelled(measured, list(groups), 0, "survival_signature")


def _sweep_links(
    system: System,
    groups: dict[str, list[Label]],
    branches: Callable[[Label, Array, Array], tuple[Array, Array]],
    dtype: type,
    entry_bytes: int,
) -> Array:
    """The table of the diagram's root, by the working number of each type.

    From the tables of a node's two children, `branches` gives what its component adds when failed and when working.
    """
    diagram = diagram_of(system)
    axis_of = _axis_of(groups)
    table_bytes = entry_bytes * prod(len(members) + 1 for members in groups.values())
    limits.check("operations", diagram.size * table_bytes, "The sweep through the links takes {} operations")
    # A step holds about six arrays of a layer's size at once.
    limits.check_memory(6 * diagram.width * table_bytes, "The sweep through the links")

    # Axes: node, then the working number of each type among the components swept so far.
    tables: Array = np.array([FALSE, TRUE], dtype=dtype).reshape(2, *[1] * len(groups))
    with Progress("Sweeping the links", len(diagram.layers)) as progress:
        for label, (low, high) in zip(diagram.variables[::-1], diagram.layers[::-1], strict=True):
            axis = axis_of[label] + 1
            below = np.moveaxis(tables, axis, -1)
            if_failed, if_working = branches(label, below[low], below[high])
            # A working component raises the number of its type by one.
            tables = np.zeros((*if_failed.shape[:-1], below.shape[-1] + 1), dtype=dtype)
            tables[..., :-1] = if_failed
            tables[..., 1:] += if_working
            tables = np.moveaxis(tables, -1, axis)
            progress.advance()
    return tables[diagram.root]
