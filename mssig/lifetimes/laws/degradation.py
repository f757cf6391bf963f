"""Independent components that pass through their states as Markov chains."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import ByComponent, Label, keyed
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.in_time.degrading import Degrading
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.in_time.transitions import Generator
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.rates import as_rate
from mssig.lifetimes.wording import Words
from mssig.rationals import Number, as_fraction, as_number, show_number, written
from mssig.systems.amounts import in_state_order, is_listed

__all__ = ["Degradation"]

_ROW_TOLERANCE = 1e-9  # for floats, relative to the rate of leaving: far above rounding, far below a slip of the pen


class Degradation(Law):
    r"""Independent Markov components, each of which starts in its highest state.

    With the generator :math:`G_c` of component c, whose states are :math:`0, \dots, M_c`,

    .. math:: \Pr(X_c(t) = k) = [\exp(G_c t)]_{M_c, k}.

    Parameters
    ----------
    rates : mapping or sequence
        For each component, a list in which ``rates[j - 1]`` leads from state j to j - 1, or one number for a binary
        component. Or else its generator: a square matrix whose entry ``[i][k]`` is the rate from state i to state k,
        and whose rows sum to 0.

    Raises
    ------
    InputError
        If a rate in a list is not positive, one in a generator is negative, or a row does not sum to 0.

    Notes
    -----
    A rate above the diagonal is a repair. `state_probabilities` and `expected_state` are then availabilities, and
    whatever needs a first passage, such as `survival_function`, is refused. With one rate for each component this is
    `Exponential`. Otherwise the components have no single lifetime, and so no signature and no sample.

    The matrix exponentials are certified in ball arithmetic, so rates may be equal, tiny or far apart.

    References
    ----------
    Lisnianski, A. and Levitin, G. (2003). *Multi-State System Reliability: Assessment, Optimization and Applications*.
    World Scientific.

    Examples
    --------
    >>> pump = ms.MultistateSystem.from_capacities({"pump": [0, 60, 100]})
    >>> ms.mean_lifetime(pump, ms.Degradation({"pump": [1, 2]})).values.round(12).tolist()
    [1.5, 0.5]
    """

    _rates: dict[Label, tuple[Any, ...]]
    _generators: dict[Label, Generator]

    def __init__(self, rates: ByComponent[Number | Iterable[Any]]) -> None:
        checked = {label: _checked(given, label) for label, given in keyed(rates, "The rates").items()}
        rows = {label: _generator_rows(given) for label, given in checked.items()}
        distinct = {matrix: Generator(matrix) for matrix in rows.values()}  # equal components share their work
        generators = {label: distinct[matrix] for label, matrix in rows.items()}
        vars(self).update(components=tuple(checked), _rates=checked, _generators=generators)
        vars(self)["exchangeable"] = len(distinct) == 1 and self._exponential is not None

    @property
    def rates(self) -> Mapping[Label, tuple[Any, ...]]:
        """For each component, its rates or the rows of its generator, as they were given."""
        return MappingProxyType(self._rates)

    @property
    def dists(self) -> Mapping[Label, Any]:
        """The distribution of each component's lifetime if the law is `Exponential`, and else nothing."""
        return {} if self._exponential is None else self._exponential.dists

    @property
    def rational(self) -> bool:
        """Whether the failure orders have rational probabilities, as they do if the law is `Exponential`."""
        return self._exponential is not None

    def process(self) -> Process:
        # The component states in time, if each component has one lifetime.
        return self._as_lifetimes().process()

    def failure_orders(self) -> FailureOrders:
        # The law of the order in which the components fail, if each has one lifetime.
        return self._as_lifetimes().failure_orders()

    def state_process(self) -> Degrading | None:
        # The chains of the components, unless each has one lifetime.
        return Degrading(self._generators) if self._exponential is None else None

    def __repr__(self) -> str:
        def shown(items: Iterable[Any]) -> list[Any]:
            return [shown(item) if isinstance(item, tuple) else written(item) for item in items]

        rates = {label: shown(given) for label, given in self._rates.items()}
        return f"ms.Degradation({rates})"

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        return self._as_lifetimes()._draw(size, rng)

    def _given_margins(self) -> Mapping[Label, Any]:
        return self.dists

    def _in_words(self) -> Words:
        if self._exponential is not None:
            return self._exponential._in_words()
        steps = {}
        for label, generator in self._generators.items():
            states = range(generator.top, -1, -1)
            moves = [(i, k, generator.rows[i][k]) for i in states for k in states if generator.rows[i][k] > 0]
            steps[label] = ", ".join(f"{i} → {k} at rate {float(rate):g}" for i, k, rate in moves) or "never changes"
        repair = "with" if any(generator.has_repair for generator in self._generators.values()) else "without"
        return Words(f"are independent Markov chains that start in the highest state, {repair} repair", steps)

    def _content(self) -> object:
        return {label: generator.rows for label, generator in self._generators.items()}

    @cached_property
    def _exponential(self) -> Exponential | None:
        """The same law, if every component is binary, fails and is never repaired."""
        if any(g.top > 1 or g.has_repair or not g.rates.any() for g in self._generators.values()):
            return None
        return Exponential({c: given[0] if len(given) == 1 else given[1][0] for c, given in self._rates.items()})

    def _as_lifetimes(self) -> Exponential:
        if self._exponential is None:
            raise InputError(
                "This needs one time of failure for each component, and under this Degradation some have more than two "
                "states, are repaired or never fail. Use ms.state_probabilities; or, without repair, "
                "ms.survival_function and ms.joint_reliability."
            )
        return self._exponential


def _checked(given: Any, label: Label) -> tuple[Any, ...]:
    """A component's rates, or the rows of its generator."""
    items = in_state_order(given) if is_listed(given) else [given]
    if not items:
        raise InputError(f"The component {label!r} has no rates. Give one for each state above 0.")
    if not any(map(is_listed, items)):
        return tuple(
            as_rate(rate, f"The rate of component {label!r} from state {j}") for j, rate in enumerate(items, 1)
        )
    rows = [in_state_order(row) if is_listed(row) else [] for row in items]
    if len(rows) < 2 or any(len(row) != len(rows) for row in rows):
        raise InputError(f"The generator of component {label!r} must be square, with a row for each of its states.")
    return tuple(_checked_row(row, i, label) for i, row in enumerate(rows))


def _checked_row(given: list[Any], i: int, label: Label) -> tuple[Any, ...]:
    row: tuple[Any, ...] = tuple(as_number(rate, f"An entry of the generator of component {label!r}") for rate in given)
    for k, rate in enumerate(row):
        if k != i and rate:
            as_rate(given[k], f"The rate of component {label!r} from state {i} to state {k}")
    total = sum(map(Fraction, row), Fraction(0))
    rounded = any(isinstance(rate, float) for rate in row)
    allowed: float = _ROW_TOLERANCE * abs(row[i]) if rounded else 0.0
    if abs(total) > allowed:
        raise InputError(
            f"Row {i} of the generator of component {label!r} sums to {show_number(total)}, not to 0. Entry [i][k] is "
            "the rate from state i to state k, and the diagonal holds minus the sum of the rest of its row."
        )
    return row


def _generator_rows(given: tuple[Any, ...]) -> tuple[tuple[Fraction, ...], ...]:
    """The generator in fractions. Its diagonal is worked out, so that each row sums to 0 exactly."""
    if isinstance(given[0], tuple):
        rows = [[as_fraction(rate, "A rate") for rate in row] for row in given]
    else:
        rows = [[Fraction(0)] * (len(given) + 1) for _ in range(len(given) + 1)]
        for j, rate in enumerate(given, 1):
            rows[j][j - 1] = as_fraction(rate, "A rate")
    for i, row in enumerate(rows):
        row[i] -= sum(row)
    return tuple(map(tuple, rows))
