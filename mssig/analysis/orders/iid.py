"""Stochastic orders between the lifetimes of two systems, and the points at which their reliabilities cross."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from html import escape
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

from mssig.analysis.orders.arguments import SystemOrSignature, level_by_level, signature_pair
from mssig.analysis.orders.on_curves import curves_of
from mssig.analysis.orders.root_isolation import stretches
from mssig.analysis.orders.stochastic_orders import CRITERIA, Criterion, Order, OrderName, order_named
from mssig.analysis.orders.wording import show_ranges, show_witness
from mssig.errors import InputError, one_of
from mssig.signatures.mixed import Signature
from mssig.signatures.notation import show_beside
from mssig.verdict import Verdict

if TYPE_CHECKING:
    from mssig.analysis.orders.copulas.distortion import ExchangeableCopula
    from mssig.lifetimes.laws.given import Lifetimes

__all__ = ["Crossing", "by_lifetimes", "by_signatures", "crossings", "crossings_of", "is_smaller", "verdict_by_levels"]


def is_smaller(
    a: SystemOrSignature,
    b: SystemOrSignature,
    order: OrderName = "st",
    *,
    criterion: Criterion = "lifetime",
    lifetimes: "Lifetimes | None" = None,
    copula: "ExchangeableCopula | None" = None,
) -> Verdict:
    r"""Whether the lifetime of `a` is smaller than that of `b` in a stochastic order.

    With i.i.d. components of reliability p, and the two reliability polynomials, the order holds for every
    component law exactly when :math:`h_1 \le h_2` (st), or when

    .. math:: \frac{h_2}{h_1} \;\text{(hr)}, \qquad \frac{1 - h_2}{1 - h_1} \;\text{(rh)}, \qquad
              \frac{h_2'}{h_1'} \;\text{(lr)}

    never rises with p (for hr, Triantafyllou, Proposition 4).

    Parameters
    ----------
    a, b : System, MultistateSystem or signature
        Of any sizes. Multistate systems are compared level by level, and ``details["levels"]`` holds the verdict
        of each.
    order : {"st", "hr", "rh", "lr", "mrl"}
        The usual stochastic, hazard rate, reversed hazard rate, likelihood ratio or mean residual life order. The
        last needs `lifetimes`.
    criterion : {"lifetime", "signature"}
        ``"signature"`` tests the same order between the signatures, at the larger of the two sizes. That is
        sufficient but not necessary (Proposition 3), and its witness holds one or two failure numbers k.
    lifetimes : Law or distribution, optional
        Ask about this one law instead, which must be exchangeable if a signature is given. The witness and the
        ranges then hold times. The verdict is exact for independent exponentials whose rates are small whole
        multiples of one rate, and otherwise numerical.
    copula : (family, parameter) or callable, optional
        Ask about every common margin under this exchangeable copula instead, with each system's `distortion` for
        h. The verdict is exact where those are rational functions of a power of p, and otherwise numerical.

    Returns
    -------
    Verdict
        The witness of a "no" is ``(p,)`` with ``h1(p) > h2(p)``, or two reliabilities between which the ratio
        rises. ``details["ranges"]`` holds every range of p on which the order breaks.

    Raises
    ------
    InputError
        If the numbers of levels differ; for lr under a table of lifetimes, which has no density; and for mrl
        if a mean is infinite.

    Notes
    -----
    The exact verdict costs the two signatures, and isolating the roots of a polynomial of degree below 2n. Under a
    law that is not i.i.d., both lifetimes are evaluated at some hundreds of times, and more where a curve is steep.

    References
    ----------
    Kochar, S., Mukerjee, H. and Samaniego, F. J. (1999). The signature of a coherent system and its application to
    comparisons among systems. *Naval Research Logistics* 46, 507–523.

    Shaked, M. and Shanthikumar, J. G. (2007). *Stochastic Orders*. Springer. doi:10.1007/978-0-387-34675-5

    Triantafyllou, I. S. (2020). On the signature of coherent reliability systems: advances and applications.

    Examples
    --------
    >>> bool(ms.is_smaller(ms.series(3), ms.bridge(), "lr"))
    True
    >>> ms.is_smaller(ms.bridge(), ms.k_out_of_n(2, 3)).witness
    (Fraction(2, 3),)
    >>> bool(ms.is_smaller(ms.series(2), ms.parallel(2), "hr", copula=("clayton", 1)))
    True
    """
    record = order_named(order)
    decide = _DECIDERS[one_of(criterion, CRITERIA, "criterion")]
    if lifetimes is not None and copula is not None:
        raise InputError("Give copula= for every margin, or lifetimes= for one law, such as ms.Copula; not both.")
    if decide is not by_lifetimes and (lifetimes is not None or copula is not None):
        raise InputError("The condition on signatures depends on no law. Leave out criterion=, or the law.")
    # The laws load only when one is given.
    if lifetimes is not None:
        from mssig.analysis.orders.under_law import by_law

        return level_by_level(partial(by_law, order=record, lifetimes=lifetimes), a, b)
    if copula is not None:
        from mssig.analysis.orders.copulas.verdicts import order_under_copula

        return level_by_level(partial(order_under_copula, order=record, copula=copula), a, b)
    return verdict_by_levels(a, b, record, decide)


def by_lifetimes(first: Signature, second: Signature, order: Order) -> Verdict:
    """The exact verdict for every i.i.d. law. The masses may sum to less than 1 if the criterion allows that."""
    criterion = order.require_on_curves()
    breach = criterion.breach(*curves_of(first, second))
    if breach is None:
        reason = f"The first is smaller in the {order.title} for every i.i.d. law: {criterion.holds}."
        return Verdict(True, reason, details={"ranges": ()})
    reason = (
        f"The first is not smaller in the {order.title}: {criterion.fails} for component reliabilities "
        f"{show_ranges(breach.ranges)}, such as {show_witness(breach.witness)}."
    )
    return Verdict(False, reason, witness=breach.witness, details={"ranges": breach.ranges})


def by_signatures(first: Signature, second: Signature, order: Order) -> Verdict:
    """The verdict on the sufficient condition."""
    condition = order.require_on_signatures()
    witness = condition.breach(first, second)
    if witness is None:
        reason = f"The first signature is smaller in the {order.title}, and so is the lifetime for i.i.d. laws."
        return Verdict(True, reason)
    reason = (
        f"The first signature is not smaller in the {order.title}: {condition.fails} {show_witness(witness, 'k')}. "
        "The lifetimes may still be ordered."
    )
    return Verdict(False, reason, witness=witness)


_DECIDERS = {"lifetime": by_lifetimes, "signature": by_signatures}


def verdict_by_levels(
    a: SystemOrSignature, b: SystemOrSignature, order: Order, decide: Callable[[Signature, Signature, Order], Verdict]
) -> Verdict:
    """The verdict of `decide` on the signatures of two systems, level by level."""
    return level_by_level(lambda first, second: decide(*signature_pair(first, second), order), a, b)


@dataclass(frozen=True, repr=False)
class Crossing:
    """A component reliability at which two reliability curves cross, as `crossings` gives it.

    It is a root of :math:`h_2 - h_1` at which the sign changes. ``float(crossing)`` gives its value.

    Attributes
    ----------
    lower, upper : Fraction
        An interval that holds this point, and no other at which the curves meet. They agree to 12 digits, and
        are equal when the point is a short fraction.
    better_above : {"first", "second"}
        The system that is more reliable just above the point.

    Examples
    --------
    >>> (point,) = ms.crossings(ms.bridge(), ms.k_out_of_n(2, 3))
    >>> float(point), point.better_above
    (0.5, 'first')
    """

    lower: Fraction
    upper: Fraction
    better_above: Literal["first", "second"]

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def __repr__(self) -> str:
        return f"<{self._sentence()}>"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self._sentence())}.</p>"

    def _sentence(self) -> str:
        return f"Crossing at p = {show_beside(self.lower, 0)}: the {self.better_above} is more reliable above it"


def crossings(a: SystemOrSignature, b: SystemOrSignature) -> tuple[Crossing, ...]:
    r"""The component reliabilities at which the reliability curves of two systems cross.

    These are the roots of odd multiplicity of

    .. math:: h_2(p) - h_1(p), \qquad 0 < p < 1,

    so a point where the curves only touch is not a crossing.

    Parameters
    ----------
    a, b : System or signature
        Binary, and of any sizes.

    Returns
    -------
    tuple of Crossing
        Ascending. It is empty exactly when one system is smaller in the usual stochastic order.

    Notes
    -----
    It costs the two signatures, and isolating the roots of a polynomial of degree n at most, exactly.

    References
    ----------
    Samaniego, F. J. (2007). *System Signatures and their Applications in Engineering Reliability*. Springer.
    doi:10.1007/978-0-387-71797-5

    Examples
    --------
    >>> ms.crossings(ms.bridge(), ms.k_out_of_n(2, 3))
    (<Crossing at p = 1/2: the first is more reliable above it>,)
    """
    return crossings_of(*signature_pair(a, b))


def crossings_of(first: Signature, second: Signature) -> tuple[Crossing, ...]:
    """`crossings` for masses that are already checked."""
    h1, h2 = curves_of(first, second)
    found = []
    for below, above in pairwise(stretches(h2.survival - h1.survival)):
        if below.sign != above.sign:
            root = below.end
            root.sharpen(below.simplest, above.simplest)
            found.append(Crossing(root.lower, root.upper, "second" if above.sign > 0 else "first"))
    return tuple(found)
