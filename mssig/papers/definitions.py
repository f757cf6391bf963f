"""Quantities computed from their definitions, by listing every state or every order of failure.

Of the library they use only a system's value at one working set, so they are a second route to its results.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, wraps
from itertools import combinations, pairwise, permutations
from math import comb, factorial, prod
from typing import Any, TypeAlias, TypeVar

from flint import fmpq, fmpq_poly

from mssig.systems.system import System

__all__ = [
    "Order",
    "P",
    "State",
    "at",
    "chance_of",
    "exponential_mean",
    "fatal_failure",
    "never_negative",
    "order_statistic",
    "path_counts",
    "path_sets",
    "rational",
    "reliability",
    "reliability_polynomial",
    "remembered",
    "signature",
    "states",
    "survival_signature",
]

State: TypeAlias = frozenset[Any]  # the working components
Order: TypeAlias = tuple[Any, ...]  # the components, the first to fail first

P = fmpq_poly([0, 1])  # the common reliability of the components, as a variable
_Result = TypeVar("_Result")


def remembered(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """Like `cache`, but a system is known by its identity, since equal ones may list their components differently."""
    results: dict[tuple[Any, ...], tuple[tuple[Any, ...], _Result]] = {}

    @wraps(function)
    def cached(*arguments: Any) -> _Result:
        key = tuple(id(x) if isinstance(x, System) else x for x in arguments)
        if key not in results:
            results[key] = arguments, function(*arguments)  # holding the arguments keeps their ids from being reused
        return results[key][1]

    return cached


@cache
def states(components: tuple[Any, ...]) -> list[State]:
    """Every set of working components, by size."""
    return [frozenset(state) for size in range(len(components) + 1) for state in combinations(components, size)]


@remembered
def path_sets(system: System) -> frozenset[State]:
    """The states in which the system works."""
    return frozenset(filter(system, states(system.components)))


def path_counts(system: System) -> list[int]:
    """r_0, ..., r_n."""
    sizes = Counter(map(len, path_sets(system)))
    return [sizes[size] for size in range(system.n + 1)]


def fatal_failure(works: Callable[[State], Any], order: Order) -> int:
    """The number of failures after which `works` is first false."""
    return next(k for k in range(len(order) + 1) if not works(frozenset(order[k:])))


@remembered
def signature(system: System) -> list[Fraction]:
    """The share of the n! orders in which failure number k is fatal, for k = 1..n."""
    works = path_sets(system).__contains__
    fatal = Counter(fatal_failure(works, order) for order in permutations(system.components))
    return [Fraction(fatal[k], factorial(system.n)) for k in range(1, system.n + 1)]


def survival_signature(system: System, types: Sequence[Iterable[Any]]) -> dict[tuple[int, ...], Fraction]:
    """The share of path sets among the states with given numbers of working components of each type."""
    sizes = {state: tuple(len(state.intersection(members)) for members in types) for state in states(system.components)}
    working = Counter(sizes[state] for state in path_sets(system))
    return {size: Fraction(working[size], count) for size, count in sorted(Counter(sizes.values()).items())}


def chance_of(state: State, p: Mapping[Any, Any]) -> Any:
    """The probability of the state, if each component works independently with its probability in p."""
    return prod(chance if component in state else 1 - chance for component, chance in p.items())


def reliability(system: System, p: Mapping[Any, Any]) -> Any:
    """The expectation of the structure function."""
    return sum(chance_of(state, p) for state in states(system.components) if state in path_sets(system))


@remembered
def reliability_polynomial(system: System) -> Any:
    """The expectation of the structure function, as a polynomial in `P`."""
    return sum(count * P**i * (1 - P) ** (system.n - i) for i, count in enumerate(path_counts(system)))


def order_statistic(i: int, n: int, p: Any = P) -> Any:
    """Pr(X_{i:n} > t) for i.i.d. components that outlive t with probability p."""
    return sum(comb(n, j) * (1 - p) ** j * p ** (n - j) for j in range(i))


def exponential_mean(survival: Any, p: Fraction = Fraction(1)) -> Fraction:
    """The mean residual life of a lifetime with this polynomial, once unit exponentials have the reliability p."""
    return at((survival // P).integral(), p) / at(survival, p)  # dt = -dp / p


def rational(number: Fraction | int) -> Any:
    """The number as a coefficient of a polynomial."""
    return fmpq(number.numerator, number.denominator)


def at(polynomial: Any, p: Fraction) -> Fraction:
    """The polynomial's value."""
    value = polynomial(rational(p))
    return Fraction(int(value.p), int(value.q))


def never_negative(polynomial: Any, end: int | None = 1) -> bool:
    """Whether the polynomial is at least 0 from 0 to `end`, or on the whole half-line.

    Its sign is read between neighbouring real roots. Those come from certified complex root finding, which the
    library's own sign test does not use.
    """
    real = (root.real.mid().man_exp() for root, _ in polynomial.numer().complex_roots() if root.imag == 0)
    midpoints = (int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in real)
    roots = [root for root in midpoints if root > 0]
    last = Fraction(max(roots, default=0) + 1 if end is None else end)
    points = sorted({Fraction(0), last, *(root for root in roots if root < last)})
    return all(at(polynomial, (a + b) / 2) >= 0 for a, b in pairwise(points))
