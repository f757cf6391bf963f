"""Orders and the preservation of ageing under a copula: the i.i.d. criteria, with the distortion q for h.

Navarro, del Águila, Sordo and Suárez-Llorens (2013) prove that they hold for every common margin.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mssig.analysis.orders.ageing_classes import AgeingClass
from mssig.analysis.orders.arguments import Statement, SystemOrSignature, signature_pair, with_consequences
from mssig.analysis.orders.copulas.diagonals import Independence
from mssig.analysis.orders.copulas.distortion import ExchangeableCopula, Parts, as_quotients
from mssig.analysis.orders.copulas.sign_scan import scanned_stretches
from mssig.analysis.orders.on_curves import Breach, GivenCurve, OnCurves, in_odds, reliability_at, time_at, times_within
from mssig.analysis.orders.on_grid import FIRST_HAZARDS, LATE_HAZARDS, on_one_grid
from mssig.analysis.orders.root_isolation import Polynomial
from mssig.analysis.orders.stochastic_orders import Order
from mssig.analysis.orders.wording import show_ranges, show_witness
from mssig.signatures.mixed import as_signature
from mssig.verdict import Verdict

__all__ = ["order_under_copula", "preservation_under_copula"]

_SHORT_DENOMINATOR = 100  # neighbours with such denominators are at least 1e-4 apart


class _Finding(NamedTuple):
    """The criterion that decided, where it fails if it does, and whether that is exact."""

    criterion: OnCurves
    breach: Breach | None
    exact: bool


def order_under_copula(a: SystemOrSignature, b: SystemOrSignature, order: Order, copula: ExchangeableCopula) -> Verdict:
    """The verdict on two binary designs, each with the copula on its own components."""
    first, second = (Parts(signature, copula) for signature in signature_pair(a, b))
    finding = _find(order, [first, second])
    if finding.breach is None:
        return _yes(f"Under {first.title} the first is smaller in the {order.title} for every common margin", finding)
    witness, ranges = finding.breach
    where = f"for component reliabilities {show_ranges(ranges)}, such as " if ranges else ""
    opening = f"Under {first.title} the first is not smaller in the {order.title}"
    return _no(f"{opening}: {finding.criterion.fails} {where}{show_witness(witness)}.", finding.breach, finding.exact)


def preservation_under_copula(design: SystemOrSignature, ageing: AgeingClass, copula: ExchangeableCopula) -> Verdict:
    """The verdict on one binary design."""
    parts = Parts(as_signature(design), copula)
    finding = _find(ageing, [parts])
    if finding.breach is None:
        return _yes(f"Under {parts.title} the system preserves {ageing.name}", finding)
    witness, ranges = finding.breach
    where = f"while their reliability is in {show_ranges(ranges)}, such as " if ranges else ""
    opening = f"Under {parts.title} the system does not preserve {ageing.name}"
    reason = f"{opening}: {finding.criterion.fails} {where}{show_witness(witness[::-1])}."
    return _no(reason, finding.breach, finding.exact)


def _yes(claim: str, finding: _Finding) -> Verdict:
    grounds = "" if finding.exact else ", wherever it was checked numerically"
    return Verdict(True, f"{claim}: {finding.criterion.holds}{grounds}.", exact=finding.exact, details={"ranges": ()})


def _no(reason: str, breach: Breach, exact: bool) -> Verdict:
    details = {"ranges": breach.ranges} if breach.ranges else {}
    return Verdict(False, reason, witness=breach.witness, exact=exact, details=details)


def _find(statement: Statement, distortions: Sequence[Parts]) -> _Finding:
    criterion = statement.require_on_curves()
    if quotients := as_quotients(distortions):
        numerators, below, power = quotients
        # A power of u keeps the direction of every ratio, and multiplies a hazard ratio by a constant.
        breach = criterion.breach(*_curves(numerators, below))
        return _Finding(criterion, breach and _in_u(breach, power), exact=True)
    dependent = [parts.diagonals for parts in distortions if not isinstance(parts.diagonals, Independence)]
    decays = [decay for diagonals in dependent if (decay := diagonals.slowest_decay())]
    if not decays:
        return _in_time(statement, distortions)
    if len(distortions) == 2 and distortions[0].minimal == distortions[1].minimal:
        # The two are one function, so any other serves as well; no ball could prove a margin that is 0.
        return _find(statement, [Parts(parts.signature, ("fgm", 0)) for parts in distortions])
    breach = criterion.breach_among(scanned_stretches(criterion, distortions, min(decays)))
    return _Finding(criterion, breach and _spread_out(breach), exact=False)


def _spread_out(breach: Breach) -> Breach:
    """Near 0 and 1 the simplest fractions are neighbours, between which a ratio hardly moves. Take others there."""
    if max(u.denominator for u in breach.witness) <= _SHORT_DENOMINATOR:
        return breach
    in_time = [(time_at(high), time_at(low)) for low, high in breach.ranges]
    times = times_within(in_time, 1.0, len(breach.witness))
    return breach._replace(witness=tuple(map(reliability_at, reversed(times))))


def _curves(numerators: Sequence[Polynomial], below: Polynomial) -> list[GivenCurve]:
    """The curves R / W, with the least weight that makes their densities polynomials too."""
    degree = max(f.degree() for f in (*numerators, below))
    divisor = in_odds(below, degree)
    # With g = gcd(W, W'), (R / W)' = (R' W / g - R W' / g) / (W W / g). So the weight is W W / g.
    repeated = divisor.gcd(divisor.derivative())
    distinct, slope = divisor // repeated, divisor.derivative() // repeated
    curves = []
    for numerator in numerators:
        above = in_odds(numerator, degree)
        by_odds = above.derivative() * distinct - above * slope
        density = by_odds + by_odds.left_shift(1)  # (1 - p) dx/dp = 1 + x
        curves.append(GivenCurve(above * distinct, (divisor - above) * distinct, density, density.left_shift(1)))
    return curves


def _in_u(breach: Breach, power: int | float) -> Breach:
    """From values of v to those of ``u = v^power``."""
    witness = tuple(Fraction(v**power) for v in breach.witness)
    return Breach(witness, tuple((Fraction(low**power), Fraction(high**power)) for low, high in breach.ranges))


def _in_time(statement: Statement, distortions: Sequence[Parts]) -> _Finding:
    """From values alone, which copes with kinks. One continuous margin is as good as all, so it is the exponential."""
    lives = on_one_grid([parts.lifetime() for parts in distortions], np.append(FIRST_HAZARDS, LATE_HAZARDS))
    for tested in with_consequences(statement):
        if tested.on_curves is not None and (times := tested.require_in_time().breach(*lives)):
            witness = tuple(map(reliability_at, reversed(times)))
            return _Finding(tested.on_curves, Breach(witness, ranges=()), exact=False)
    for parts in distortions:
        parts.check_resolved()
    return _Finding(statement.require_on_curves(), None, exact=False)
