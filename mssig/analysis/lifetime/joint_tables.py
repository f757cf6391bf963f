"""The joint reliability from a printed joint signature, or from a joint survival signature."""

from dataclasses import replace

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.analysis.lifetime.joint_times import TimeGrid
from mssig.analysis.lifetime.type_laws import TypeLaws, failed_and_working
from mssig.analysis.reliability.from_table import mean_entry
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.law import Law, diagrams_on
from mssig.lifetimes.laws.iid import IID
from mssig.lifetimes.working_sets import blocks
from mssig.signatures.conversion import as_masses, differences, is_joint, tail_sums
from mssig.signatures.mixed import lifted_joint
from mssig.signatures.printed import SurvivalTable, signature_masses
from mssig.systems.families.classical import k_out_of_n

__all__ = ["JointTable"]

_BLOCK = 2**21  # probabilities of counts at a time: 16 MB
_ROUNDINGS_PER_COMPONENT = 20  # in the law of the failure counts


class JointTable:
    """The probability that every system works, each with its own number of failures of each type.

    Attributes
    ----------
    measured
        The entries. Axes: the failures of the first type for systems 1..m, then those of the second type, ...
    sizes
        The number of components of each type.
    m
        The number of systems.
    """

    def __init__(self, printed: object) -> None:
        if isinstance(printed, xr.DataArray) and (types := _paired_types(printed)):
            table = SurvivalTable.read(printed)
            entries = table.values_over([f"{name}_{j}" for name in types for j in (1, 2)])
            self.measured = replace(table.measured, values=np.flip(entries))
            self.sizes = {name: table.sizes[f"{name}_1"] for name in types}
            self.m = 2
        else:
            masses = as_masses(printed) if is_joint(printed) else signature_masses(printed)  # type: ignore[arg-type]
            self.measured = masses.with_probabilities(tail_sums(masses.values), terms=masses.values.size)
            self.sizes = {"working": len(masses.values)}
            self.m = masses.values.ndim

    def all_work(self, lifetimes: object, grid: TimeGrid) -> Measured:
        """``Pr(T_1 > t_1, ..., T_m > t_m)`` for each case: the mean entry, at the numbers that have failed by then."""
        types = TypeLaws(self.sizes, lifetimes)
        entries = self.measured.values.reshape([size + 1 for size in types.sizes for _ in range(self.m)])
        if types.margins is None:
            laws = [types.law]
            entries = self._on_all_of(types, entries)
            of_counts = _error_of_counts(types.law, grid)
        else:
            laws = [IID(margin.dist, size) for margin, size in zip(types.margins, types.sizes, strict=True)]
            # Moving one component's probability at one instant moves that of any event by no more.
            times = np.unique(grid.times)
            errors = [failed_and_working(margin, times)[1].largest_error for margin in types.margins]
            of_counts = Measured(np.empty(0), self.m * np.dot(types.sizes, errors), None)
        processes = [law.process() for law in laws]
        entries = entries.astype(float)

        values = np.empty(grid.size)
        error = np.empty(grid.size)
        for order, cases in grid.by_order():  # a process takes its instants in ascending order
            axes = [first + j for first in range(0, entries.ndim, self.m) for j in order]
            by_type = entries.transpose(axes).reshape(1, *[(law.n + 1) ** self.m for law in laws])
            for part in blocks(len(cases), sum(by_type.shape), _BLOCK):
                instants = grid.times[order][:, cases[part]]
                counts = [process.failure_counts(instants).reshape(instants.shape[1], -1) for process in processes]
                mean = mean_entry(by_type, counts, self.measured)
                values[cases[part]] = mean.values[0].clip(0)
                error[cases[part]] = mean.error[0]
        error += of_counts.largest_error + _ROUNDINGS_PER_COMPONENT * types.law.n * EPSILON
        return Measured(values, error, "mixture over the joint signature", of_counts.samples or mean.samples)

    def _on_all_of(self, types: TypeLaws, entries: Array) -> Array:
        """The joint tail on all the components of a dependent law, whose failures it counts together."""
        if len(types.sizes) > 1:
            raise InputError(
                "A joint survival signature with several types needs independent components. Give a mapping from "
                "each type to its distribution, or give the systems."
            )
        n = types.law.n
        limits.check("tensor_entries", (n + 1) ** self.m, "The law of the failure counts has {} entries", None)
        if n == types.sizes[0]:
            return entries
        return tail_sums(lifted_joint(Measured(differences(entries), None, None), n).values)


def _paired_types(table: xr.DataArray) -> list[str]:
    """The types of a joint survival signature, or none if the dimensions are not ``type_1`` and ``type_2``."""
    types = [str(dim).removesuffix("_1") for dim in table.dims if str(dim).endswith("_1")]
    if set(table.dims) != {f"{name}_{j}" for name in types for j in (1, 2)}:
        if table.name in ("survival_signature", "joint_survival_signature"):
            raise InputError(
                "Expected a joint survival signature, with the dimensions type_1 and type_2 for each type. For the "
                "survival signature of one system, use ms.survival_function."
            )
        return []
    for name in types:
        if table.sizes[f"{name}_1"] != table.sizes[f"{name}_2"]:
            raise InputError(f"The dimensions {name}_1 and {name}_2 count the same components, but differ in length.")
    return types


def _error_of_counts(law: Law, grid: TimeGrid) -> Measured:
    """Twice the largest error that the law states for its first, middle or last failure to come after every time.

    These events are sums over the law of the counts, which states no error of its own.
    """
    process = law.process()
    instants = np.unique(np.sort(grid.times, axis=0), axis=1)
    probes = []
    for k in {1, (law.n + 1) // 2, law.n}:
        diagrams = diagrams_on(law, [k_out_of_n(k, law.components)])
        probes.append(process.all_work(diagrams * len(instants), instants))
    worst = max(probes, key=lambda probe: probe.largest_error)
    return worst.with_values(worst.values, terms=2)
