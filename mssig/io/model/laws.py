"""From the table of lifetimes in a model to the law."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import stats

from mssig.errors import suggestion
from mssig.io.files import keyword
from mssig.io.model.entries import Entry, Names, placed_faults
from mssig.io.spreadsheets.lifetimes import read_lifetimes
from mssig.labels import Label, show_set
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.copula import Copula
from mssig.lifetimes.laws.empirical import Empirical
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.failure_order import FailureOrder
from mssig.lifetimes.laws.given import as_law
from mssig.lifetimes.laws.iid import IID
from mssig.lifetimes.laws.independent import Independent
from mssig.lifetimes.laws.load_sharing import LoadSharing
from mssig.lifetimes.margins import Margin

__all__ = ["law_from_entry", "law_from_table", "parameter_names"]

_MARGINS = ("distribution", "rate", "rates", "by_component", "by_type")
_FORMS = (*_MARGINS, "load_sharing", "orders", "samples")
# The closest spelling in scipy.stats is another law: "dweibull" for "weibull".
_SCIPY_NAMES = {"weibull": "weibull_min", "exponential": "expon", "lognormal": "lognorm", "normal": "norm"}

_Types = Mapping[str, tuple[Label, ...]] | None


def law_from_table(table: dict[str, Any]) -> Law:
    """The law of a table that lists its components and names no file, such as `law_to_table` gives."""
    with placed_faults():
        return law_from_entry(Entry(table), (), None)


def law_from_entry(table: Entry, components: tuple[Label, ...], types: _Types) -> Law:
    """The law, which must cover `components`. It has others only if the table lists them."""
    form = table.one_key_of(_FORMS)
    own = ("copula", "parameter") if form in _MARGINS else ("ties", "seed", "ranks") if form == "samples" else ()
    given = table.table((*_margin_keys(table, form), *own, "components", "description"))
    names, main = Names(given["components"].components() if "components" in given else components), given[form]
    if not names.declared:
        raise table.fault("the key 'components' is missing.")
    with main.blamed():
        if form in _MARGINS:
            law = _with_margins(table, given, _margins(table, form, given, names, types), form == "distribution")
        elif form == "samples":
            law = _empirical(given, tuple(names.declared))
        else:
            law = _failure_order(main, names) if form == "orders" else _load_sharing(main, names)
        return as_law(law, [*components, *names.declared])


def parameter_names(family: Any) -> list[str]:
    """The parameters of a scipy.stats family, in the order in which it takes them."""
    return [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]


def _family(name: Entry) -> Any:
    families = {key: value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)}
    word = keyword(name.text())
    if family := families.get(_SCIPY_NAMES.get(word, word)):
        return family
    if isinstance(vars(stats).get(word), stats.rv_discrete):
        raise name.fault(f"{word} is discrete, so lifetimes could tie. Give a continuous distribution.")
    known = [*families, *_SCIPY_NAMES]
    raise name.fault(f"scipy.stats has no continuous distribution {name.value!r}.{suggestion(word, known)}")


def _margin_keys(table: Entry, form: str) -> list[str]:
    name = table.get("distribution")
    return [form, *parameter_names(_family(name))] if name else [form]


def _margin(table: Entry, given: dict[str, Entry]) -> Any:
    """A frozen distribution, or the rate of an exponential one."""
    if "rate" in given:
        return _rate(given["rate"])
    family = _family(given["distribution"])
    if missing := [name for name in parameter_names(family)[:-2] if name not in given]:
        raise table.fault(f"the distribution {family.name} needs the parameter {missing[0]!r}.")
    with table.blamed(), np.errstate(all="ignore"):
        return Margin(family(**{name: given[name].rounded() for name in parameter_names(family) if name in given})).dist


def _rate(entry: Entry) -> Fraction | float:
    if not 1e-300 < (rate := entry.real()) < 1e300:
        raise entry.expected("a positive rate, between 1e-300 and 1e300")
    return rate


def _margins(table: Entry, form: str, given: dict[str, Entry], names: Names, types: _Types) -> dict[Label, Any]:
    def margin(entry: Entry) -> Any:
        return _margin(entry, entry.table(_margin_keys(entry, entry.one_key_of(("distribution", "rate")))))

    main, components = given[form], names.declared or ()
    if form in ("distribution", "rate"):
        return dict.fromkeys(components, _margin(table, given))
    if form != "by_type":
        margins = {c: (_rate if form == "rates" else margin)(entry) for c, entry in names.keyed(main).items()}
    elif types is None:
        raise main.fault("the model has no [types].")
    else:
        laws = {name: margin(entry) for name, entry in Names(list(types), "type").keyed(main).items()}
        margins = {label: law for name, law in laws.items() for label in types[str(name)]}
    if missing := [label for label in components if label not in margins]:
        raise main.fault(f"the components {show_set(missing)} have no law.")
    return {label: margins[label] for label in components}


def _with_margins(table: Entry, given: dict[str, Entry], margins: dict[Label, Any], common: bool) -> Law:
    rates = {label: rate for label, rate in margins.items() if isinstance(rate, Fraction | float)}
    if ("copula" in given) != ("parameter" in given):
        raise table.fault("'copula' and 'parameter' go together.")
    if len(rates) == len(margins) and "copula" not in given:
        return Exponential(rates)
    dists = margins | {label: stats.expon(scale=float(1 / rate)) for label, rate in rates.items()}
    if "copula" not in given:
        return IID(next(iter(dists.values())), list(dists)) if common else Independent(dists)
    parameter = given["parameter"]
    matrix = isinstance(parameter.value, list)
    value = [[x.rounded() for x in row.listed()] for row in parameter.listed()] if matrix else parameter.rounded()
    with given["copula"].blamed():
        return Copula(given["copula"].text(), value, dists)


def _load_sharing(table: Entry, names: Names) -> Law:
    """Rates by the number of failures, for all components or for each; or else by working set."""
    components = names.declared or ()
    items = table.listed() if isinstance(table.value, list) else []
    if items and not any(isinstance(item.value, list | dict) for item in items):
        return LoadSharing(dict.fromkeys(components, tuple(map(_rate, items))), components)
    if items and isinstance(items[0].value, dict):
        rates = {}
        for item in items:
            row = item.table(("working", "rates"), ("working", "rates"))
            working = names.many(row["working"])
            for label, rate in Names(working).keyed(row["rates"]).items():
                if (key := (label, frozenset(working))) in rates:
                    raise item.fault(f"the working set {show_set(working)} is given twice.")
                rates[key] = _rate(rate)
        return LoadSharing(rates, components)
    rows = names.keyed(table, of_lists=True)
    return LoadSharing({label: [*map(_rate, row.listed())] for label, row in rows.items()}, components)


def _failure_order(orders: Entry, names: Names) -> Law:
    chances = {}
    for item in orders.listed("a list of tables with 'order' and 'probability'"):
        row = item.table(("order", "probability"), ("order", "probability"))
        if (order := tuple(names.many(row["order"]))) in chances:
            raise item.fault(f"the order {list(order)} is given twice.")
        chances[order] = row["probability"].real()
    return FailureOrder(chances)


def _empirical(given: dict[str, Entry], components: tuple[Label, ...]) -> Law:
    samples, ranks = given["samples"], given.get("ranks")
    ties = given["ties"].choice(("error", "random")) if "ties" in given else "random" if ranks else "error"
    seed = given["seed"].whole() if "seed" in given else 0
    if isinstance(samples.value, str):
        law = read_lifetimes(samples.file(), components=components, ties=ties, seed=seed)
    else:
        rows = [[x.rounded() for x in row.listed()] for row in samples.listed("a list of rows, or the name of a file")]
        law = Empirical(rows, components, ties=ties, seed=seed)
    if ranks:  # how the ties were broken in a law that was written out
        listed = [[x.whole() for x in row.listed()] for row in ranks.listed()]
        if len(listed) != len(law.samples) or any(sorted(row) != list(range(law.n)) for row in listed):
            raise ranks.fault(f"expected, for each row of the samples, the numbers 0 to {law.n - 1} in some order.")
        if (np.diff(np.take_along_axis(law.samples, np.argsort(listed, axis=1), axis=1)) < 0).any():
            raise ranks.fault("the ranks contradict the lifetimes.")
        vars(law)["_tie_ranks"] = np.array(listed, dtype=np.int32)
    return law
