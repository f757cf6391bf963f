"""Laws whose failure rates depend only on the working set, which is then a Markov process."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import (
    ByComponent,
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
from mssig.lifetimes.failure_orders.markov_jumps import MarkovJumps
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.in_time.markov_chain import ChainProcess
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.rates import Rate, as_rate, in_range, rate_numbers
from mssig.lifetimes.wording import Words
from mssig.lifetimes.working_sets import members_of
from mssig.progress import Progress
from mssig.rationals import Number, written

__all__ = ["LoadSharing"]


_CHECKED_AT_ONCE = 10  # components; the rates of a larger law are checked as they are used


class LoadSharing(Law):
    r"""Components that fail at constant rates between failures, the rates depending on which still work.

    .. math:: \Pr(i \text{ fails in } (t, t + h] \mid W \text{ works at } t) = \lambda_i(W) \, h + o(h)

    Parameters
    ----------
    rate : callable or mapping
        A function ``rate(component, working_set)``, called with the frozenset of working components and one of
        its members. Or a table: ``{component: rates}``, with n rates each, for 0, 1, ..., n - 1 failed
        components; or ``{(component, working_set): rate}``. Rates are positive, and read as in `Exponential`.
    components : int or iterable of labels, optional
        The labels, or their number. A table names its own.

    Notes
    -----
    Results visit the :math:`2^n` working sets, which serves up to about 20 components.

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

    def __init__(
        self,
        rate: Callable[[Any, frozenset[Any]], Number] | Mapping[Any, Number] | ByComponent[Iterable[Number]],
        components: Components | None = None,
    ) -> None:
        labels = None if components is None else as_components(components)
        if callable(rate):
            if labels is None:
                raise InputError("A rate function needs the components: write ms.LoadSharing(rate, components).")
            vars(self).update(components=labels, _rate=rate, _by_failures=False)
        elif isinstance(rate, Mapping) and any(isinstance(key, tuple) for key in rate):
            by_set = dict(_set_entry(key, value) for key, value in rate.items())
            named = {label for _, working in by_set for label in working}
            labels = labels or as_components(named)
            check_known(named, labels, "The table of rates")
            vars(self).update(components=labels, _rate=by_set, _by_failures=False)
        else:
            rows = _rows_by_failures(rate, labels)
            vars(self).update(components=tuple(rows), _rate=rows, _by_failures=True)

        if callable(rate) and self.n > _CHECKED_AT_ONCE:
            self._row_in([True] * self.n)  # so that a faulty function fails here
        else:
            vars(self)["exchangeable"] = self._depends_only_on_failures()

    @property
    def rate(self) -> Any:
        """The function or the table that the law was made from."""
        return self._rate if callable(self._rate) else MappingProxyType(self._rate)

    def __repr__(self) -> str:
        if callable(self._rate):
            return f"ms.LoadSharing({getattr(self._rate, '__name__', self._rate)}, {list(self.components)})"
        if self._by_failures:
            rows = {label: list(map(written, row)) for label, row in self._rate.items()}
            return f"ms.LoadSharing({rows})"
        table = {}
        for (label, working), rate in self._rate.items():
            members = tuple(member for member in self.components if member in working)
            table[label, members] = written(rate)
        return f"ms.LoadSharing({table}, {list(self.components)})"

    def process(self) -> Process:
        return ChainProcess(self.components, partial(self._rates_in, exact=False))

    def failure_orders(self) -> FailureOrders:
        if self.exchangeable:
            return super().failure_orders()
        return MarkovJumps(self.components, self._rates_in)

    def _in_words(self) -> Words:
        cause = "how many have failed" if self._by_failures else "which of the others still work"
        return Words(f"depend on each other through a shared load: each fails at a rate that is set by {cause}")

    def _content(self) -> object:
        return frozenset(self.components), self._rate

    def _depends_only_on_failures(self) -> bool:
        """Whether all components have one rate for each number of failures, which makes the law exchangeable."""
        if self._by_failures:
            return len(set(self._rate.values())) == 1
        table = self._table
        members = members_of(np.arange(2**self.n), self.n)
        sizes = members.sum(axis=1, keepdims=True)
        by_size = (table[members & (sizes == size)] for size in range(1, self.n + 1))
        return all((rates == rates[0]).all() for rates in by_size)

    def _rates_in(self, masks: Array, exact: bool) -> Array:
        """The rates over (working set, component), 0 for a component that has failed."""
        if not self._by_failures:
            return rate_numbers(self._table[masks], exact)
        members = members_of(masks, self.n)
        # The table has no row for n failures. Any row serves there, as no component works.
        failures = np.minimum(self.n - members.sum(axis=1), self.n - 1)
        return rate_numbers(self._table, exact)[failures] * members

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
        """Each component's rate while these work."""
        working = frozenset(label for label, works in zip(self.components, members, strict=True) if works)
        return [self._one_rate(label, working) if label in working else 0 for label in self.components]

    def _one_rate(self, label: Label, working: frozenset[Label]) -> Rate:
        if self._by_failures:
            return self._rate[label][self.n - len(working)]
        if not callable(self._rate) and (label, working) not in self._rate:
            raise InputError(f"The table has no rate for component {label!r} while {show_set(working)} work.")
        rate = self._rate(label, working) if callable(self._rate) else self._rate[label, working]
        if type(rate) in (int, float, Fraction) and in_range(rate):
            return rate  # the usual case, which is spared the making of a message
        return as_rate(rate, f"The rate of component {label!r} while {show_set(working)} work")

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        # Each working component waits an exponential time at its present rate, and the shortest wait ends in failure.
        lifetimes = np.empty((size, self.n))
        working = np.ones((size, self.n), dtype=bool)
        clock = np.zeros(size)
        draws = np.arange(size)
        for failures in range(self.n):
            rates = self._rates_in_draws(working, failures)
            waits = np.full(rates.shape, np.inf)
            np.divide(rng.exponential(size=rates.shape), rates, out=waits, where=working)
            failing = waits.argmin(axis=1)
            # A wait too short to move the clock must still not make a tie.
            clock = np.maximum(clock + waits[draws, failing], np.nextafter(clock, np.inf))
            lifetimes[draws, failing] = clock
            working[draws, failing] = False
        return lifetimes

    def _rates_in_draws(self, working: Array, failures: int) -> Array:
        """The rates over (draw, component), for any n. The rate function is asked once for each distinct set."""
        if self._by_failures:
            return self._table[failures].astype(float) * working
        packed = np.packbits(working, axis=1)
        keys = packed.view(f"V{packed.shape[1]}")[:, 0]  # each set as one string of bytes
        _, first_draws, set_of_draw = np.unique(keys, return_index=True, return_inverse=True)
        rates = [self._row_in(members) for members in working[first_draws].tolist()]
        return np.array(rates, dtype=float)[set_of_draw]


def _rows_by_failures(table: Any, labels: tuple[Label, ...] | None) -> dict[Label, tuple[Rate, ...]]:
    """Each component's checked rates after 0, ..., n - 1 failures."""
    if not labels:
        table = keyed(table, "rate, unless it is a function,")
        labels = tuple(table)
    rows = by_component(table, labels, "The table of rates")
    return {label: _row(label, row, len(labels)) for label, row in zip(labels, rows, strict=True)}


def _row(label: Label, rates: object, n: int) -> tuple[Rate, ...]:
    listed = list(rates) if isinstance(rates, Iterable) and not isinstance(rates, str | Mapping) else []
    if len(listed) != n:
        raise InputError(f"Component {label!r} needs a list of {n} rates, for 0 to {n - 1} failures, not {rates!r}.")
    return tuple(as_rate(rate, f"The rate of component {label!r} after {k} failures") for k, rate in enumerate(listed))


def _set_entry(key: object, rate: object) -> tuple[tuple[Label, frozenset[Label]], Rate]:
    if not isinstance(key, tuple) or len(key) != 2:
        raise InputError(f"A key of the table of rates must be a pair (component, working set), not {key!r}.")
    label = as_label(key[0])
    working = frozenset(as_labels(key[1], "A working set"))
    if label not in working:
        raise InputError(f"Component {label!r} has a rate for the working set {show_set(working)}, but is not in it.")
    return (label, working), as_rate(rate, f"The rate of component {label!r} while {show_set(working)} work")
