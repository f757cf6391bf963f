"""Laws whose failure rates depend only on the working set, which is then a Markov chain."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import (
    Components,
    Label,
    as_components,
    as_label,
    as_labels,
    by_component,
    check_known,
    keyed,
    show_set,
)
from mssig.lifetimes.in_time.markov_chain import ChainProcess
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.rates import Rate, as_rate, members_of, rate_numbers
from mssig.progress import Progress
from mssig.rationals import written

__all__ = ["LoadSharing"]


_CHECKED_AT_ONCE = 10  # components; the rates of a larger law are checked as they are used


class LoadSharing(Law):
    """Components that fail at constant rates between failures, the rates depending on which still work.

    Parameters
    ----------
    rate
        A function ``rate(component, working_set)``, called with the frozenset of working components and one of
        its members. Or a table: ``{component: rates}``, with n rates each, for 0, 1, ..., n - 1 failed
        components; or ``{(component, working_set): rate}``. Rates are positive, and read as in `Exponential`.
    components
        The labels, or their number. A table names its own.

    Results visit the 2^n working sets, which serves up to about 20 components.

    Examples
    --------
    >>> shared = ms.LoadSharing(lambda component, working: 6 / len(working), 3)
    >>> ms.mean_lifetime(ms.parallel(3), shared)
    0.5
    >>> ms.LoadSharing({"a": [1, 3], "b": [2, "5/2"]})
    ms.LoadSharing({'a': [1, 3], 'b': [2, '5/2']})
    """

    rational = True
    _rate: Any
    _by_failures: bool

    def __init__(self, rate: Any, components: Components | None = None) -> None:
        labels = None if components is None else as_components(components)
        by_failures = False
        if callable(rate):
            if labels is None:
                raise InputError("A rate function needs the components: write ms.LoadSharing(rate, components).")
        elif isinstance(rate, Mapping) and any(isinstance(key, tuple) for key in rate):
            rate = dict(_set_entry(key, value) for key, value in rate.items())
            named = {label for _, working in rate for label in working}
            check_known(named, labels := labels or as_components(named), "The table of rates")
        else:
            labels = labels or tuple(rate := keyed(rate, "rate, unless it is a function,"))
            rows = zip(labels, by_component(rate, labels, "The table of rates"), strict=True)
            rate, by_failures = {label: _row(label, row, len(labels)) for label, row in rows}, True
        vars(self).update(components=labels, _rate=rate, _by_failures=by_failures)
        if by_failures:
            vars(self)["exchangeable"] = len(set(rate.values())) == 1
        elif self.n <= _CHECKED_AT_ONCE or not callable(rate):
            table, members = self._table, members_of(np.arange(2**self.n), self.n)
            by_size = (table[members & (members.sum(axis=1, keepdims=True) == k + 1)] for k in range(self.n))
            vars(self)["exchangeable"] = all((rates == rates[0]).all() for rates in by_size)
        else:
            self._row_in([True] * self.n)

    @property
    def rate(self) -> Any:
        """The function or the table that the law was made from."""
        return self._rate if callable(self._rate) else MappingProxyType(self._rate)

    def __repr__(self) -> str:
        if callable(self._rate):
            return f"ms.LoadSharing({getattr(self._rate, '__name__', self._rate)}, {list(self.components)})"
        if self._by_failures:
            return f"ms.LoadSharing({ {label: list(map(written, row)) for label, row in self._rate.items()} })"
        table = {(c, tuple(x for x in self.components if x in on)): written(r) for (c, on), r in self._rate.items()}
        return f"ms.LoadSharing({table}, {list(self.components)})"

    def process(self) -> Process:
        """The component states in time."""
        return ChainProcess(self.components, partial(self._rates_in, exact=False))

    def _content(self) -> Any:
        return frozenset(self.components), self._rate

    def _rates_in(self, sets: Array, exact: bool) -> Array:
        """Each component's rate, or 0 if it has failed, in the working sets with these bit masks."""
        if not self._by_failures:
            return rate_numbers(self._table[sets], exact)
        members = members_of(sets, self.n)
        return rate_numbers(self._table, exact)[np.minimum(self.n - members.sum(axis=1), self.n - 1)] * members

    @cached_property
    def _table(self) -> Array:
        """The rates, with one row for each number of failures, or else for each working set."""
        if self._by_failures:
            return np.array(list(self._rate.values()), dtype=object).T
        instead = "use ms.Empirical(law.sample(size)) as the law"
        limits.check("function_calls", self.n * 2 ** (self.n - 1), "The law has {} rates", instead)
        table = np.empty((2**self.n, self.n), dtype=object)
        with Progress("Reading the rates", len(table)) as progress:
            for mask, members in enumerate(members_of(np.arange(len(table)), self.n)):
                table[mask] = self._row_in(members.tolist())
                progress.advance()
        return table

    def _row_in(self, members: list[bool]) -> list[Rate]:
        working = frozenset(label for label, works in zip(self.components, members, strict=True) if works)
        return [self._one_rate(label, working) if label in working else 0 for label in self.components]

    def _one_rate(self, label: Label, working: frozenset[Label]) -> Rate:
        if self._by_failures:
            return self._rate[label][self.n - len(working)]
        if not callable(self._rate) and (label, working) not in self._rate:
            raise InputError(f"The table has no rate for component {label!r} while {show_set(working)} work.")
        rate = self._rate(label, working) if callable(self._rate) else self._rate[label, working]
        if type(rate) in (int, float, Fraction) and 1e-300 < rate < 1e300:
            return rate
        return as_rate(rate, f"The rate of component {label!r} while {show_set(working)} work")

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        lifetimes, now = np.empty((size, self.n)), np.zeros(size)
        working, draws = np.ones((size, self.n), dtype=bool), np.arange(size)
        for failures in range(self.n):
            if self._by_failures:
                rates = self._table[failures].astype(float) * working
            else:
                packed = np.packbits(working, axis=1)
                _, first, which = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], True, True)
                rates = np.array([self._row_in(members) for members in working[first].tolist()], dtype=float)[which]
            waits = np.divide(rng.exponential(size=rates.shape), rates, out=np.full(rates.shape, np.inf), where=working)
            failing = waits.argmin(axis=1)
            # A wait too short to move the clock must still not make a tie.
            now = np.maximum(now + waits[draws, failing], np.nextafter(now, np.inf))
            lifetimes[draws, failing], working[draws, failing] = now, False
        return lifetimes


def _row(label: Label, rates: object, n: int) -> tuple[Rate, ...]:
    if isinstance(rates, str | Mapping) or not isinstance(rates, Iterable) or len(listed := list(rates)) != n:
        raise InputError(f"Component {label!r} needs a list of {n} rates, for 0 to {n - 1} failures, not {rates!r}.")
    return tuple(as_rate(rate, f"The rate of component {label!r} after {k} failures") for k, rate in enumerate(listed))


def _set_entry(key: object, rate: object) -> tuple[tuple[Label, frozenset[Label]], Rate]:
    if not isinstance(key, tuple) or len(key) != 2:
        raise InputError(f"A key of the table of rates must be a pair (component, working set), not {key!r}.")
    label, working = as_label(key[0]), frozenset(as_labels(key[1], "A working set"))
    if label not in working:
        raise InputError(f"Component {label!r} has a rate for the working set {show_set(working)}, but is not in it.")
    return (label, working), as_rate(rate, f"The rate of component {label!r} while {show_set(working)} work")
