"""Whether a system inherits the ageing class of its components, and whether it has one under a given law."""

from functools import partial
from typing import TYPE_CHECKING, Literal

from mssig.analysis.orders.ageing_classes import (
    AGEING_CLASSES,
    AgeingClass,
    AgeingName,
    PreservedName,
    ageing_class_named,
    hazard_ratio,
)
from mssig.analysis.orders.arguments import SystemOrSignature, level_by_level
from mssig.analysis.orders.on_curves import Curve, curves_of
from mssig.analysis.orders.root_isolation import Polynomial
from mssig.analysis.orders.wording import show_ranges, show_witness
from mssig.errors import InputError, TooLargeError
from mssig.signatures.generating.rational_function import RationalFunction, in_lowest_terms, ring
from mssig.signatures.mixed import Signature, as_signature
from mssig.systems.multistate import real_components
from mssig.systems.system import System
from mssig.verdict import Verdict, explained_on_demand

if TYPE_CHECKING:
    from mssig.analysis.orders.copulas.distortion import ExchangeableCopula
    from mssig.lifetimes.laws.given import Lifetimes

__all__ = ["ageing_under_law", "has_ageing", "preservation", "preserves", "quick_ifr_test", "samaniego_function"]

_SMALL_ORDER = 20  # up to here a reason can wait until it is read: it takes milliseconds, and passes no limit


def preserves(
    system: SystemOrSignature, ageing: PreservedName = "IFR", *, copula: "ExchangeableCopula | None" = None
) -> Verdict:
    r"""Whether the system's lifetime is IFR (or DFR) whenever those of its i.i.d. components are.

    With the reliability polynomial h, the system's hazard rate over a component's is

    .. math:: \frac{p \, h'(p)}{h(p)}

    at the component reliability p. IFR is preserved exactly when this never rises with p, and DFR when it never
    falls (Triantafyllou, Proposition 6).

    Parameters
    ----------
    system : System, MultistateSystem or signature
        For a multistate system ``details["levels"]`` holds the verdict of each level.
    ageing : {"IFR", "DFR"}
        Increasing or decreasing failure rate.
    copula : (family, parameter) or callable, optional
        Let the components have one margin and this exchangeable copula, so that the `distortion` stands for h.

    Returns
    -------
    Verdict
        The witness of a "no" is two reliabilities between which the ratio moves the wrong way.
        ``details["ranges"]`` holds every range of p on which the hazard rate of a system of exponential
        components falls (for DFR, rises) with time.

    Notes
    -----
    The verdict is exact. It costs the signature, and isolating the roots of a polynomial of degree below 2n. Under a
    copula it is exact where the distortion is a rational function of a power of p, and otherwise numerical.

    References
    ----------
    Samaniego, F. J. (1985). On closure of the IFR class under formation of coherent systems. *IEEE Transactions on
    Reliability* 34, 69–72.

    Triantafyllou, I. S. (2020). On the signature of coherent reliability systems: advances and applications.

    Examples
    --------
    >>> bool(ms.preserves(ms.k_out_of_n(2, 3), "IFR"))
    True
    >>> ms.preserves(ms.bridge(), "IFR").witness
    (Fraction(1, 11), Fraction(1, 10))
    >>> bool(ms.preserves(ms.series(2), "IFR", copula=("clayton", 1)))
    False
    """
    record = ageing_class_named(ageing)
    if copula is None:
        return preservation(system, record)
    from mssig.analysis.orders.copulas.verdicts import preservation_under_copula  # the laws load only when needed

    return level_by_level(partial(preservation_under_copula, ageing=record, copula=copula), system)


def has_ageing(system: SystemOrSignature, name: AgeingName = "IFR", *, lifetimes: "Lifetimes | None" = None) -> Verdict:
    r"""Whether the system's lifetime under one law is in an ageing class.

    With its survival function S and its density f, the lifetime is IFR (DFR), IFRA, DMRL or DRHR when

    .. math:: \frac{f}{S} \uparrow (\downarrow), \qquad -\frac{\log S(t)}{t} \uparrow, \qquad
              \frac{\int_t^\infty S}{S(t)} \downarrow, \qquad \frac{f}{1 - S} \downarrow,

    none of them strictly. It is NBU when :math:`S(s + t) \le S(s) S(t)`, and ILR when f is log-concave.

    Parameters
    ----------
    system : System, MultistateSystem or signature
        For a multistate system ``details["levels"]`` holds the verdict of each level.
    name : {"IFR", "DFR", "IFRA", "NBU", "DMRL", "ILR", "DRHR"}
        The class.
    lifetimes : Law or distribution, optional
        A law with times, which must be exchangeable if a signature is given. Without it the components are unit
        exponentials. A table is read as a sample: only what passes five standard errors gives a "no".

    Returns
    -------
    Verdict
        The witness of a "no" is two times between which the function moves the wrong way; for NBU, s and t; and for
        ILR, three times at which log f bends upwards. An exact "no" has all such times in ``details["ranges"]``.

    Raises
    ------
    InputError
        For DMRL if the mean is infinite, and for a table that is too short, or is asked about ILR.

    Notes
    -----
    For independent exponentials whose rates are small whole multiples of one rate, the verdict is exact, and costs
    the roots of a polynomial. Otherwise the lifetime is evaluated at some hundreds of times, and for NBU thousands.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Shaked, M. and Shanthikumar, J. G. (2007). *Stochastic Orders*. Springer. doi:10.1007/978-0-387-34675-5

    Examples
    --------
    >>> law = ms.Exponential([1, 2])
    >>> [bool(ms.has_ageing(ms.parallel(2), name, lifetimes=law)) for name in ("IFR", "IFRA")]
    [False, True]
    """
    from scipy import stats

    from mssig.analysis.orders.under_law import UnderLaw

    record = ageing_class_named(name)
    law = stats.expon() if lifetimes is None else lifetimes
    return level_by_level(lambda level: UnderLaw([level], law).has_ageing(record), system)


def ageing_under_law(design: System, lifetimes: "Lifetimes") -> tuple[dict[str, Verdict], list[str]]:
    """`has_ageing` for a binary design and every class, by name; and a note on each class that had to be left out."""
    from mssig.analysis.orders.under_law import UnderLaw
    from mssig.lifetimes.laws.given import as_law

    if not as_law(lifetimes, real_components(design)).has_times:
        return {}, ["Left out every class. The law gives the order of the failures but no times."]
    under_law = UnderLaw([design], lifetimes)
    verdicts = {}
    refused: dict[str, list[str]] = {}
    for name, record in AGEING_CLASSES.items():
        try:
            verdicts[name] = under_law.has_ageing(record)
        except (InputError, TooLargeError) as error:
            refused.setdefault(str(error), []).append(name)
    return verdicts, [f"Left out {', '.join(names)}. {why}" for why, names in refused.items()]


def samaniego_function(system: SystemOrSignature) -> RationalFunction:
    r"""Samaniego's h(x): the system's hazard rate over a component's, at the odds x that a component has failed.

    .. math:: h(x) = \frac{\sum_{i=0}^{n-1} (n - i) \, s_{i+1} \binom{n}{i} x^i}
                          {\sum_{i=0}^{n-1} \left(\sum_{j>i} s_j\right) \binom{n}{i} x^i}

    IFR is preserved exactly when it never falls on x > 0 (Triantafyllou, Proposition 6).

    Parameters
    ----------
    system : System or signature
        A binary system, or its signature s.

    Returns
    -------
    RationalFunction
        In lowest terms, with exact coefficients.

    Notes
    -----
    It costs the signature, and one greatest common divisor of polynomials of degree n at most.

    References
    ----------
    Samaniego, F. J. (1985). On closure of the IFR class under formation of coherent systems. *IEEE Transactions on
    Reliability* 34, 69–72.

    Triantafyllou, I. S. (2020). On the signature of coherent reliability systems: advances and applications.

    Examples
    --------
    >>> h = ms.samaniego_function(ms.parallel(2))
    >>> h, h("1/2")
    (2x / (1 + 2x), Fraction(1, 2))
    """
    (curve,) = curves_of(as_signature(system))
    above, below = hazard_ratio(curve)
    whole_above = above.numer() * below.denom()
    whole_below = below.numer() * above.denom()
    return in_lowest_terms(_in_failure_odds(whole_above, curve.n), _in_failure_odds(whole_below, curve.n))


def quick_ifr_test(system: SystemOrSignature) -> Literal["not preserved", "inconclusive"]:
    r"""Triantafyllou's Proposition 7, which reads only the last non-zero place of the signature and the one before.

    With :math:`n_0` the size of the smallest path set and :math:`i_0 = n - n_0`, IFR is not preserved if

    .. math:: s_{i_0} > n_0 \, s_{i_0 + 1}.

    Parameters
    ----------
    system : System or signature
        A binary system, or its signature s.

    Returns
    -------
    {"not preserved", "inconclusive"}
        Where the test says nothing, `preserves` decides.

    Notes
    -----
    It costs no more than the signature.

    References
    ----------
    Triantafyllou, I. S. and Koutras, M. V. (2008). On the signature of coherent systems and applications.
    *Probability in the Engineering and Informational Sciences* 22, 19–35.

    Examples
    --------
    >>> ms.quick_ifr_test(ms.consecutive(2, 5)), ms.quick_ifr_test(ms.consecutive(2, 4))
    ('not preserved', 'inconclusive')
    """
    s = dict(enumerate(as_signature(system), 1))
    i0 = max(k for k in s if s[k]) - 1
    n0 = len(s) - i0
    if i0 >= 1 and s[i0] > n0 * s[i0 + 1]:
        return "not preserved"
    return "inconclusive"


def preservation(system: SystemOrSignature, ageing: AgeingClass) -> Verdict:
    """`preserves`, for the record of a class."""
    return level_by_level(lambda level: _of_signature(as_signature(level), ageing), system)


def _of_signature(signature: Signature, ageing: AgeingClass) -> Verdict:
    (curve,) = curves_of(signature)
    explain = partial(_explained, curve, ageing)
    if curve.n > _SMALL_ORDER:
        return explain()
    return explained_on_demand(ageing.require_on_curves().is_met(curve), explain)


def _explained(curve: Curve, ageing: AgeingClass) -> Verdict:
    criterion = ageing.require_on_curves()
    breach = criterion.breach(curve)
    if breach is None:
        return Verdict(True, f"The system preserves {ageing.name}: {criterion.holds}.", details={"ranges": ()})
    in_order_of_time = breach.witness[::-1]
    reason = (
        f"The system does not preserve {ageing.name}: {criterion.fails} while their reliability is in "
        f"{show_ranges(breach.ranges)}, such as {show_witness(in_order_of_time)}."
    )
    return Verdict(False, reason, witness=breach.witness, details={"ranges": breach.ranges})


def _in_failure_odds(polynomial: Polynomial, n: int) -> Polynomial:
    """``x^n f(1/x)`` for f of degree n at most, since the odds of failure are the reciprocal of those of working."""
    return ring("x").from_dict({(n - power,): c for power, c in enumerate(polynomial.coeffs())})
