"""Laws that a model gives margin by margin: distributions and rates, perhaps joined by a copula."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from scipy import stats

from mssig.errors import InputError, suggestion
from mssig.io.files import keyword
from mssig.io.model.entries import Entry, Names
from mssig.labels import Label, show_set
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.copula import Copula, FamilyName
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.iid import IID
from mssig.lifetimes.laws.independent import Independent
from mssig.lifetimes.laws.rates import in_range
from mssig.lifetimes.likelihood import parameter_names
from mssig.lifetimes.margins import Margin

__all__ = ["LawEntry", "Types", "distribution_keys", "distribution_table", "family_named", "rate_from", "read_margins"]

Types: TypeAlias = Mapping[str, tuple[Label, ...]] | None

# The closest spelling in scipy.stats is another law: "dweibull" for "weibull".
_SCIPY_NAMES = {"weibull": "weibull_min", "exponential": "expon", "lognormal": "lognorm", "normal": "norm"}
# Engineers call the one shape parameter of these laws "shape", where scipy.stats has "c" or "a".
_WITH_ONE_SHAPE = ("weibull_min", "gamma")


class LawEntry(NamedTuple):
    """A model's table of lifetimes, as the reader of a law receives it."""

    table: Entry
    key: str  # the one that says which law it is
    given: dict[str, Entry]  # the table's entries, all of which are allowed beside that key
    components: tuple[Label, ...]
    types: Types

    @property
    def main(self) -> Entry:
        """The value of the key."""
        return self.given[self.key]

    @property
    def names(self) -> Names:
        """Finds the components that an entry refers to."""
        return Names(self.components)


def read_margins(entry: LawEntry) -> Law:
    """A `Copula` if the table names one, and else the narrowest class of independent lifetimes."""
    margins = _margins(entry)
    if ("copula" in entry.given) != ("parameter" in entry.given):
        raise entry.table.fault("'copula' and 'parameter' go together.")
    rates = {label: rate for label, rate in margins.items() if isinstance(rate, Fraction | float)}
    if len(rates) == len(margins) and "copula" not in entry.given:
        return Exponential(rates)
    dists = margins | {label: stats.expon(scale=float(1 / rate)) for label, rate in rates.items()}
    if "copula" in entry.given:
        return _copula(entry.given["copula"], entry.given["parameter"], dists)
    if entry.key == "distribution":
        return IID(dists[entry.components[0]], entry.components)
    return Independent(dists)


def rate_from(entry: Entry) -> Fraction | float:
    """The failure rate that an entry holds."""
    rate = entry.real()
    if not in_range(rate):
        raise entry.expected("a positive rate, between 1e-300 and 1e300")
    return rate


def distribution_keys(table: Entry) -> list[str]:
    """The parameters of the distribution that the table names, if it names one."""
    name = table.get("distribution")
    if not name:
        return []
    family = _family(name)
    return [*parameter_names(family), "shape"] if family.name in _WITH_ONE_SHAPE else parameter_names(family)


def distribution_table(dist: Any) -> dict[str, Any]:
    """The name and the parameters of a frozen member of scipy.stats."""
    family = getattr(dist, "dist", None)
    if not isinstance(family, stats.rv_continuous) or type(vars(stats).get(family.name)) is not type(family):
        raise InputError(
            f"The distribution {dist} cannot be written, since scipy.stats does not have it by name. "
            "Use a frozen one, such as stats.weibull_min(2, scale=10)."
        )
    values = dict(zip(parameter_names(family), dist.args, strict=False)) | dist.kwds
    return {"distribution": family.name} | {name: np.asarray(x, dtype=float).item() for name, x in values.items()}


def _copula(family: Entry, parameter: Entry, dists: dict[Label, Any]) -> Law:
    value: Any
    if isinstance(parameter.value, list):
        value = [[cell.rounded() for cell in row.listed()] for row in parameter.listed()]
    else:
        value = parameter.rounded()
    with family.blamed():
        return Copula(cast(FamilyName, family.text()), value, dists)


def _margins(entry: LawEntry) -> dict[Label, Any]:
    """For each component, a frozen distribution or the rate of an exponential one."""
    if entry.key in ("distribution", "rate"):
        return dict.fromkeys(entry.components, _margin(entry.table, entry.given))
    if entry.key == "by_type":
        margins = _margins_by_type(entry.main, entry.types)
    else:
        read = rate_from if entry.key == "rates" else _nested_margin
        margins = {label: read(item) for label, item in entry.names.keyed(entry.main).items()}
    if missing := [label for label in entry.components if label not in margins]:
        raise entry.main.fault(f"the components {show_set(missing)} have no law.")
    return {label: margins[label] for label in entry.components}


def _margins_by_type(table: Entry, types: Types) -> dict[Label, Any]:
    if types is None:
        raise table.fault("the model has no [types].")
    margins: dict[Label, Any] = {}
    for name, item in Names(list(types), "type").keyed(table).items():
        margins |= dict.fromkeys(types[str(name)], _nested_margin(item))
    return margins


def _nested_margin(table: Entry) -> Any:
    """The margin in the table of one component or type."""
    key = table.one_key_of(("distribution", "rate"))
    return _margin(table, table.table([key, *distribution_keys(table)]))


def _margin(table: Entry, given: dict[str, Entry]) -> Any:
    if "rate" in given:
        return rate_from(given["rate"])
    family = _family(given["distribution"])
    if "shape" in given:
        if family.shapes in given:
            raise given["shape"].fault(f"'shape' and {family.shapes!r} are one parameter. Give one of them.")
        given = given | {family.shapes: given["shape"]}
    if missing := [name for name in parameter_names(family)[:-2] if name not in given]:
        raise table.fault(f"the distribution {family.name} needs the parameter {missing[0]!r}.")
    with table.blamed(), np.errstate(all="ignore"):
        shapes = {name: _shape(given[name]) for name in parameter_names(family)[:-2]}
        placing = {name: given[name].rounded() for name in ("loc", "scale") if name in given}
        margin = Margin(family(**shapes, **placing))
        if np.isinf(list(shapes.values())).any() and not margin.ppf(0.25) < margin.ppf(0.75):
            raise table.fault(f"{margin!r} is no continuous distribution. Give it finite parameters.")
        return margin.dist


def _shape(entry: Entry) -> float:
    """A shape parameter may be infinite, as a bound of ``truncnorm`` is."""
    if isinstance(entry.value, float | Decimal) and abs(entry.value) == inf:
        return float(entry.value)
    return entry.rounded()


def _family(name: Entry) -> Any:
    text = name.text()
    try:
        return family_named(text)
    except InputError as error:
        raise name.fault(str(error)) from None


def family_named(name: str) -> Any:
    """The continuous scipy.stats family with this name, or with this common one."""
    families = {key: value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)}
    word = keyword(name)
    if family := families.get(_SCIPY_NAMES.get(word, word)):
        return family
    if isinstance(vars(stats).get(word), stats.rv_discrete):
        raise InputError(f"{word} is discrete, so lifetimes could tie. Give a continuous distribution.")
    known = [*families, *_SCIPY_NAMES]
    raise InputError(f"scipy.stats has no continuous distribution {name!r}.{suggestion(word, known)}")
