"""Common-cause groups. Each member becomes the OR of independent shocks, one for each subset that the model allows.

A shock that fails k of the n members has the probability Q_k = s_k Q, where Q is the group's distribution. The shares
s_k are those of the Open-PSA standard (Epstein and Rauzy, 2008).
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from math import comb, fsum, prod
from typing import NamedTuple

from mssig import limits
from mssig.errors import InputError, one_of, warn
from mssig.io.fault_trees.expressions import Expressions
from mssig.io.fault_trees.names import Definition, Placed
from mssig.io.fault_trees.open_psa import contents
from mssig.io.fault_trees.operations import check_probability
from mssig.io.fault_trees.quantities import Quantity
from mssig.io.fault_trees.schema_values import as_integer
from mssig.io.files import label_from_text, located, trimmed
from mssig.io.xml_tree import Element
from mssig.labels import Label
from mssig.rationals import as_whole

__all__ = ["Shock", "shocks_of"]

_SUM_TOLERANCE = 1e-4  # for phi factors that were rounded to a few digits


class Shock(NamedTuple):
    """A cause that fails these members together."""

    label: Label
    members: tuple[Definition, ...]
    probability: Quantity


def _beta(factors: dict[int, float], n: int) -> dict[int, float]:
    return {1: 1 - factors[n], n: factors[n]}


def _greek_letters(factors: dict[int, float], n: int) -> dict[int, float]:
    # s_k = rho_2 ... rho_k (1 - rho_(k+1)) / C(n - 1, k - 1)
    return {
        k: prod(factors[i] for i in range(2, k + 1)) * (1 - factors.get(k + 1, 0)) / comb(n - 1, k - 1)
        for k in (1, *factors)
    }


def _alpha(factors: dict[int, float], n: int) -> dict[int, float]:
    # s_k = k alpha_k / (C(n - 1, k - 1) sum of i alpha_i), which assumes tests that are not staggered.
    total = fsum(k * alpha for k, alpha in factors.items())
    if not total:
        raise InputError("the alpha factors are all 0.")
    return {k: k * alpha / total / comb(n - 1, k - 1) for k, alpha in factors.items()}


def _phi(factors: dict[int, float], n: int) -> dict[int, float]:
    if abs((total := fsum(factors.values())) - 1) > _SUM_TOLERANCE:
        raise InputError(f"the phi factors sum to {total:.6g}, and must sum to 1.")
    return factors


class _Model(NamedTuple):
    lowest_level: Callable[[int], int]  # of a factor, in a group of n
    shares: Callable[[dict[int, float], int], dict[int, float]]  # s_k by k, from the factors by level and n


_MODELS = {
    "beta-factor": _Model(lambda n: n, _beta),
    "MGL": _Model(lambda n: 2, _greek_letters),
    "alpha-factor": _Model(lambda n: 1, _alpha),
    "phi-factor": _Model(lambda n: 1, _phi),
}


def shocks_of(group: Placed, members: list[Definition], expressions: Expressions) -> Iterator[Shock]:
    """The shocks that can occur. That of a single member always counts, and keeps the member's label."""
    element, scope, private = group
    name = trimmed(element.required("name"))
    if private and scope:
        name = f"{scope}.{name}"
    where = f"{element.where}, common-cause group {name!r}"
    n = len(members)
    parts = contents(element)
    distributions = [part for part in parts if part.tag == "distribution"]
    listed = [child for part in parts if part.tag == "factors" for child in contents(part)]
    listed += [part for part in parts if part.tag not in ("members", "distribution", "factors")]
    with located(where):
        model = one_of(element.attributes.get("model"), _MODELS, "The model")
        if n < 2 or len(set(members)) < n or any(member.kind != "basic-event" for member in members):
            raise InputError("the members must be two or more basic events, each listed once.")
        if len(distributions) != 1:
            raise InputError(f"there must be one <distribution>, not {len(distributions)}.")
        by_level = _by_level(listed, model, n)
    total = expressions.within(distributions[0], scope)
    factors = {level: expressions.within(factor, scope) for level, factor in by_level.items()}
    with located(where):
        check_probability(total.value, "the probability")
        for level, factor in factors.items():
            check_probability(factor.value, f"the factor of level {level}")
        shares = _MODELS[model].shares({level: factor.value for level, factor in factors.items()}, n)
    if max(factors) < n:
        warn(f"{where}: the factors end at level {max(factors)}, so no cause fails more of its {n} members at once.")
    shares = {k: share for k, share in shares.items() if share or k == 1}
    limits.check("components", sum(comb(n, k) for k in shares), "A common-cause group has {} shocks", None)
    factors_vary = any(factor.varies for factor in factors.values())
    for k, share in shares.items():
        # A share of a distribution function never reaches 1, so it is no law of a lifetime.
        probability = Quantity(share * total.value, total.varies or factors_vary, is_share=True)
        if share == 1 and not factors_vary:
            probability = total
        for struck in combinations(members, k):
            names = " ".join(member.name for member in struck)
            yield Shock(label_from_text(names) if k == 1 else f"{name}[{names}]", struck, probability)


def _by_level(factors: list[Element], model: str, n: int) -> dict[int, Element]:
    """The factors from the model's lowest level up. One without a level follows the one before it."""
    lowest = _MODELS[model].lowest_level(n)
    by_level: dict[int, Element] = {}
    level = lowest - 1
    for factor in factors:
        if factor.tag != "factor":
            raise InputError(f"<{factor.tag}> in line {factor.line} is not a <factor>.")
        written = as_integer(factor.attributes.get("level", str(level + 1)))
        what = f"In the {model} model of {n} members, the level of the factor in line {factor.line}"
        level = as_whole(written, what, lowest, n)
        if by_level.setdefault(level, factor) is not factor:
            raise InputError(f"there are two factors of level {level}.")
    if missing := [level for level in range(lowest, max(by_level, default=lowest) + 1) if level not in by_level]:
        raise InputError(f"the factor of level {missing[0]} is missing.")
    return dict(sorted(by_level.items()))
