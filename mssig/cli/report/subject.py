"""What a report is about, and the results that several of its sections share."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import xarray as xr

import mssig as ms
from mssig.cli.loading import Study
from mssig.cli.report.lives import ByLaw, BySignature
from mssig.cli.signatures import under_law
from mssig.io.model.contents import probabilities_from_law
from mssig.lifetimes.laws.given import Lifetimes

__all__ = ["DRAWN", "PERFECT_LINKS", "Subject"]

DRAWN = 6  # systems in one figure, or columns of a table
PERFECT_LINKS = "The unreliable links are taken as perfect here."
_ALL_PAIRS = 4  # systems; with more, only neighbours are compared


class Subject:
    """The systems of a study whose components are binary.

    Attributes
    ----------
    levels
        The binary systems by name, on the same components and without their unreliable links.
    designs
        The same, with those links.
    binary
        The study of the `levels`.
    key_figures
        The table of the summary, to which each section adds: by measure, a cell for each level.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self.linked = {name: x for name, x in study.systems.items() if isinstance(x, ms.ProbabilisticSystem)}
        unlinked = replace(study, systems=study.systems | {name: x.system for name, x in self.linked.items()})
        self.levels = unlinked.levels()
        self.designs: dict[str, Any] = self.levels | self.linked
        self.binary = replace(study, systems=dict(self.levels))
        self.n = len(unlinked.components)
        self.key_figures: dict[str, dict[str, Any]] = {}
        self._results: dict[tuple[Any, ...], xr.DataArray] = {}

    @property
    def has_own_times(self) -> bool:
        return self.study.law is not None and self.study.law.has_times

    @property
    def has_probabilities_alone(self) -> bool:
        """Whether the input has numbers for its components, but no lifetimes."""
        return not self.has_own_times and bool(self.study.failure_probabilities)

    @property
    def has_stated_probabilities(self) -> bool:
        """Whether the input gives independent lifetimes, and also probabilities that do not follow from them."""
        study = self.study
        if not (self.has_own_times and study.failure_probabilities and study.law.process().independent_margins):
            return False
        return study.failure_probabilities != probabilities_from_law(study.law, study.mission_time or 0.0)

    @property
    def has_table(self) -> bool:
        """Whether the lifetimes are a table of observations, which says nothing of links."""
        return self.has_own_times and self.study.law.process().is_table

    @property
    def has_ties(self) -> bool:
        return self.study.law is not None and self.study.law.has_ties

    @property
    def has_own_signatures(self) -> bool:
        """Whether the law has probability signatures that may differ from the structure signatures."""
        return self.study.dependent and not self.has_ties

    @cached_property
    def lifetimes(self) -> Lifetimes | None:
        """The law in time: unit exponentials if the input has no law, and None if its law has no times."""
        if self.study.law is None:
            from scipy import stats

            return stats.expon()
        return self.study.law if self.has_own_times else None

    @cached_property
    def lives(self) -> ByLaw | BySignature:
        if self.study.law is None and not self.linked:
            return BySignature({name: self.of_structure(ms.signature, name) for name in self.levels})
        assert self.lifetimes is not None
        return ByLaw(self.levels if self.has_table else self.designs, self.lifetimes)

    @cached_property
    def horizons(self) -> dict[str, float]:
        """For each level, a time by which it has nearly surely failed."""
        return {name: self.lives.horizon(name) for name in self.levels}

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return list(combinations(self.levels, 2) if len(self.levels) <= _ALL_PAIRS else pairwise(self.levels))

    def suffix(self, pair: tuple[str, str]) -> str:
        """What tells the files of this pair from those of the others."""
        names = list(self.levels)
        return "".join(f"-{names.index(name) + 1}" for name in pair) if len(names) > 2 else ""

    def solved(self, function: Callable[..., xr.DataArray], study: Study, *levels: ms.System) -> xr.DataArray:
        """`under_law`, once for each question. The levels live as long as this object, so their ids are keys."""
        key = function, study.dependent, *map(id, levels)
        if key not in self._results:
            self._results[key] = under_law(function, study, *levels)
        return self._results[key]

    def of_structure(self, function: Callable[..., xr.DataArray], *names: str) -> xr.DataArray:
        return self.solved(function, replace(self.binary, law=None), *(self.levels[name] for name in names))

    def have_one_signature(self, a: str, b: str) -> bool:
        return self.of_structure(ms.signature, a).equals(self.of_structure(ms.signature, b))

    def of_law(self, function: Callable[..., xr.DataArray], *names: str) -> xr.DataArray:
        return self.solved(function, self.binary, *(self.levels[name] for name in names))
