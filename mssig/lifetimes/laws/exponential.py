"""Independent exponential lifetimes."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.labels import ByComponent, Label, keyed
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.failure_orders.exponential import JumpsOrMargins
from mssig.lifetimes.failure_orders.given_factor import MarginsGivenFactor
from mssig.lifetimes.failure_orders.markov_jumps import MarkovJumps
from mssig.lifetimes.failure_orders.route import FailureOrders
from mssig.lifetimes.laws.coupled import Coupled
from mssig.lifetimes.laws.rates import Rate, as_rate, rate_numbers
from mssig.lifetimes.margins import Margin
from mssig.lifetimes.working_sets import members_of
from mssig.rationals import Number, written

__all__ = ["Exponential"]


class Exponential(Coupled):
    r"""Independent exponential lifetimes.

    .. math:: \Pr(T_1 > t_1, \dots, T_n > t_n) = \exp\left(-\sum_i \lambda_i t_i\right)

    Parameters
    ----------
    rates : mapping or sequence
        Positive numbers: by component, or for the components 1..n. Text such as ``"1/3"`` is read exactly, and in
        exact results a float stands for its shortest decimal.

    Notes
    -----
    While the set W works, component i fails next with the probability :math:`\lambda_i / \sum_{j \in W} \lambda_j`,
    so signatures are rational. For unequal rates, fractions take a walk over all :math:`2^n` working sets.

    Examples
    --------
    >>> law = ms.Exponential([1, 2, 3, 4, 5])
    >>> [str(x) for x in ms.signature(ms.bridge(), lifetimes=law, exact=True).values]
    ['0', '807/5005', '575/1144', '13459/40040', '0']
    """

    rational = True
    _rates: dict[Label, Rate]

    def __init__(self, rates: ByComponent[Number]) -> None:
        from scipy import stats

        given = keyed(rates, "The rates")
        checked = {label: as_rate(rate, f"The rate of component {label!r}") for label, rate in given.items()}
        margin_by_rate = {rate: Margin(stats.expon(scale=float(1 / rate))) for rate in set(checked.values())}
        super().__init__({label: margin_by_rate[rate] for label, rate in checked.items()}, Coupling())
        # Rates that differ can round to one scale, so the rates say whether the law is exchangeable.
        vars(self).update(_rates=checked, exchangeable=len(margin_by_rate) == 1)

    @property
    def rates(self) -> Mapping[Label, Rate]:
        """The failure rate of each component."""
        return MappingProxyType(self._rates)

    def failure_orders(self) -> FailureOrders:
        if self.exchangeable:
            return super().failure_orders()
        jumps = MarkovJumps(self.components, self._rates_in)
        return JumpsOrMargins(jumps, MarginsGivenFactor(self._joined, self._draw))

    def _given_rates(self) -> Mapping[Label, Rate]:
        return self.rates

    def __repr__(self) -> str:
        rates = {label: written(rate) for label, rate in self._rates.items()}
        return f"ms.Exponential({rates})"

    def _content(self) -> object:
        return self._rates

    def _rates_in(self, masks: Array, exact: bool) -> Array:
        """The rates over (working set, component), 0 for a component that has failed."""
        rates = np.array(list(self._rates.values()), dtype=object)
        return rate_numbers(rates, exact) * members_of(masks, self.n)
