"""Common-cause failures by independent exponential shocks."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TypeVar

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, as_components, as_label, in_natural_order, show_set
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.in_time.shocks.shock_set import Shocks
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.rates import Rate, as_rate
from mssig.lifetimes.wording import Words
from mssig.rationals import Number, as_fraction, as_number, written

__all__ = ["MarshallOlkin"]

_Failed = TypeVar("_Failed", bound=Label | Iterable[Label])


class MarshallOlkin(Law):
    r"""Independent exponential shocks, each of which fails a set of components at once.

    .. math:: \Pr(T_1 > t_1, \dots, T_n > t_n) = \exp\left(-\sum_S \lambda_S \max_{i \in S} t_i\right)

    Parameters
    ----------
    shocks : mapping
        The rate of each shock, by what it fails: a tuple or a frozenset of labels, or a single label. A rate of 0
        means no shock. The components are all those that are named, in natural order.

    Raises
    ------
    InputError
        If a set is empty or given twice, a rate is negative, or no shock fails some component.

    Notes
    -----
    The law has ties, unless every shock fails one component. So it serves all that is measured in time, and
    `decompose_reliability`, while signatures, relative qualities, `precedence` and `cost_rate` are refused. It is
    exchangeable exactly when all sets of one size have one rate.

    A system is swept as a structure on the shocks. Its diagram stays narrow if the shared shocks are few, or each
    stays among neighbours. An exchangeable law has a closed form, however many its shocks.

    References
    ----------
    Marshall, A. W. and Olkin, I. (1967). A multivariate exponential distribution. *Journal of the American
    Statistical Association* 62, 30–44. doi:10.1080/01621459.1967.10482885

    Examples
    --------
    >>> law = ms.MarshallOlkin({1: 1, 2: 1, (1, 2): 1})
    >>> law.exchangeable, law.has_ties
    (True, True)
    >>> round(ms.mean_lifetime(ms.parallel(2), law), 9)
    0.666666667
    """

    _given: dict[tuple[Label, ...], Rate]
    _shocks: Shocks
    _independent: Exponential | None

    def __init__(self, shocks: Mapping[_Failed, Number]) -> None:
        given = _checked(shocks)
        components = as_components(in_natural_order(label for failed in given for label in failed))
        given = {failed: rate for failed, rate in given.items() if rate}
        if immortal := set(components).difference(*given):
            raise InputError(f"No shock with a positive rate fails the components {show_set(immortal)}. Give each one.")
        place = {label: i for i, label in enumerate(components)}
        rates = {frozenset(map(place.__getitem__, failed)): as_fraction(x, "A rate") for failed, x in given.items()}
        numbered = Shocks(components, rates)
        has_ties = max(numbered.by_size) > 1
        vars(self).update(
            components=components,
            exchangeable=numbered.uneven_size is None,
            has_ties=has_ties,
            _given=given,
            _shocks=numbered,
            _independent=None if has_ties else Exponential({label: given[label,] for label in components}),
        )

    @property
    def shocks(self) -> Mapping[tuple[Label, ...], Rate]:
        """The rate of each shock, by the components that it fails."""
        return MappingProxyType(self._given)

    @property
    def rational(self) -> bool:
        """Whether the failure orders have rational probabilities: so they do without ties."""
        return not self.has_ties

    def process(self) -> Process:
        from mssig.lifetimes.in_time.shocks.processes import process_of  # it loads FLINT

        return process_of(self._shocks) if self._independent is None else self._independent.process()

    def failure_orders(self) -> FailureOrders:
        # The law of the order in which the components fail, which is refused if there are ties.
        return super().failure_orders() if self._independent is None else self._independent.failure_orders()

    def __repr__(self) -> str:
        shown = {failed if len(failed) > 1 else failed[0]: written(rate) for failed, rate in self._given.items()}
        return f"ms.MarshallOlkin({shown})"

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        lives = np.full((self.n, size), np.inf)
        for shock, rate in self._shocks.rates.items():
            hit = list(shock)
            lives[hit] = np.minimum(lives[hit], rng.exponential(float(1 / rate), size))
        return lives.T

    def _in_words(self) -> Words:
        common = sum(len(failed) > 1 for failed in self._given)
        return Words(
            f"are ended by independent exponential shocks (a Marshall–Olkin law): {len(self._given):,} in all, with "
            f"{common:,} that can fail several components at once"
        )

    def _content(self) -> object:
        return self.components, self._shocks.rates


def _checked(shocks: object) -> dict[tuple[Label, ...], Rate]:
    """The rates, by the sorted labels of each shock."""
    if not isinstance(shocks, Mapping) or not shocks:
        raise InputError(
            "The shocks must be a mapping from the components that each fails to its rate, such as "
            f"{{1: 0.5, 2: 0.5, (1, 2): 0.1}}, not {shocks!r}."
        )
    checked: dict[tuple[Label, ...], Rate] = {}
    for key, rate in shocks.items():
        is_set = isinstance(key, Iterable) and not isinstance(key, str | bytes)
        labels = [as_label(label) for label in (key if is_set else [key])]
        failed = in_natural_order(labels)
        if not failed:
            raise InputError("A shock must fail at least one component, and one has the empty set as its key.")
        if len(failed) < len(labels):
            raise InputError(f"The shock {key!r} names a component more than once.")
        if failed in checked:
            raise InputError(
                f"The shock on {show_set(failed)} is given twice. Give it once, with the sum of its rates."
            )
        what = f"The rate of the shock on {show_set(failed)}"
        checked[failed] = 0 if as_number(rate, what) == 0 else as_rate(rate, what)
    return checked
