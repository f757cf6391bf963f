"""How each law stands in a model file or a saved result. A further law is one entry of `LAW_FORMATS`."""

from collections.abc import Callable
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.io.model.entries import Entry, Names
from mssig.io.model.margin_tables import LawEntry, distribution_table, rate_from, read_margins
from mssig.io.model.system_tables import keyed_value, number_value
from mssig.io.model.table_keys import TABLE_KEYS, table_options
from mssig.io.spreadsheets.lifetimes import read_lifetimes
from mssig.labels import show_set
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.copula import Copula
from mssig.lifetimes.laws.degradation import Degradation
from mssig.lifetimes.laws.empirical import Empirical, tie_ranks, with_tie_ranks
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.failure_order import FailureOrder
from mssig.lifetimes.laws.iid import IID
from mssig.lifetimes.laws.independent import Independent
from mssig.lifetimes.laws.load_sharing import LoadSharing
from mssig.lifetimes.laws.marshall_olkin import MarshallOlkin
from mssig.rationals import as_number
from mssig.spelling import typed_in

__all__ = ["LAW_FORMATS", "LawFormat"]

_BYTES_PER_NUMBER = 200  # an allowance for the Python object, its place in a list, and its text


class LawFormat(NamedTuple):
    """One law in the model format.

    Attributes
    ----------
    law
        Its class.
    keys
        The keys that select this reader. A table of lifetimes has exactly one key of one law.
    write
        From the law to plain data, without its components.
    read
        The inverse.
    options
        The further keys that the table may have.
    """

    law: type[Law]
    keys: tuple[str, ...]
    write: Callable[[Any], dict[str, Any]]
    read: Callable[[LawEntry], Law]
    options: tuple[str, ...] = ()


def _write_iid(law: IID) -> dict[str, Any]:
    return distribution_table(law.dist)


def _write_exponential(law: Exponential) -> dict[str, Any]:
    return {"rates": keyed_value({label: number_value(rate) for label, rate in law.rates.items()})}


def _write_margins(law: Independent | Copula) -> dict[str, Any]:
    return {"by_component": keyed_value({label: distribution_table(dist) for label, dist in law.dists.items()})}


def _write_copula(law: Copula) -> dict[str, Any]:
    return {"copula": law.family, "parameter": np.asarray(law.parameter).tolist(), **_write_margins(law)}


def _write_load_sharing(law: LoadSharing) -> dict[str, Any]:
    rate = law.rate
    by_working_set = callable(rate) or isinstance(next(iter(rate)), tuple)
    if not by_working_set:
        return {"load_sharing": keyed_value({label: list(map(number_value, row)) for label, row in rate.items()})}
    n = law.n
    limits.check("function_calls", n * 2 ** (n - 1), "The law has {} rates", None)
    limits.check_memory(_BYTES_PER_NUMBER * n * 2**n, "Writing the rates", None)
    rows = []
    for size in range(n, 0, -1):
        for members in combinations(law.components, size):
            working = frozenset(members)
            rates = (rate(label, working) if callable(rate) else rate[label, working] for label in members)
            rows.append({"working": list(members), "rates": [number_value(as_number(x, "A rate")) for x in rates]})
    return {"load_sharing": rows}


def _read_load_sharing(entry: LawEntry) -> Law:
    """Rates by the number of failures, for all components or for each; or else by working set."""
    items = entry.main.listed() if isinstance(entry.main.value, list) else []
    if items and not any(isinstance(item.value, list | dict) for item in items):
        common_row = tuple(map(rate_from, items))
        return LoadSharing(dict.fromkeys(entry.components, common_row), entry.components)
    if items and isinstance(items[0].value, dict):
        return LoadSharing(_rates_by_working_set(items, entry.names), entry.components)
    rows = entry.names.keyed(entry.main, of_lists=True)
    return LoadSharing({label: list(map(rate_from, row.listed())) for label, row in rows.items()}, entry.components)


def _rates_by_working_set(items: list[Entry], names: Names) -> dict[Any, Any]:
    rates = {}
    for item in items:
        row = item.table(("working", "rates"), ("working", "rates"))
        working = names.many(row["working"])
        for label, rate in Names(working).keyed(row["rates"]).items():
            key = label, frozenset(working)
            if key in rates:
                raise item.fault(f"the working set {show_set(working)} is given twice.")
            rates[key] = rate_from(rate)
    return rates


def _write_degradation(law: Degradation) -> dict[str, Any]:
    def written(items: tuple[Any, ...]) -> list[Any]:
        return [written(item) if isinstance(item, tuple) else number_value(item) for item in items]

    return {"degradation": keyed_value({label: written(given) for label, given in law.rates.items()})}


def _read_degradation(entry: LawEntry) -> Law:
    """Rates or a generator for each component; or one list of rates for all."""

    def rates(given: Entry) -> Any:
        if not isinstance(given.value, list):
            return rate_from(given)
        rows = given.listed()
        return [[x.real() for x in row.listed()] if isinstance(row.value, list) else rate_from(row) for row in rows]

    main = entry.main
    if isinstance(main.value, list) and not any(isinstance(item, list) for item in main.value):
        return Degradation(dict.fromkeys(entry.components, rates(main)))
    by_label = entry.names.keyed(main, of_lists=True)
    return Degradation({label: rates(by_label[label]) for label in entry.components if label in by_label})


def _write_shocks(law: MarshallOlkin) -> dict[str, Any]:
    return {"shocks": [{"fails": list(failed), "rate": number_value(rate)} for failed, rate in law.shocks.items()]}


def _read_shocks(entry: LawEntry) -> Law:
    names = entry.names
    rates = {}
    for item in entry.main.listed("a list of tables with 'fails' and 'rate'"):
        row = item.table(("fails", "rate"), ("fails", "rate"))
        failed = frozenset(names.many(row["fails"]))
        if failed in rates:
            raise item.fault(f"the shock on {show_set(failed)} is given twice.")
        rates[failed] = 0 if row["rate"].real() == 0 else rate_from(row["rate"])
    return MarshallOlkin(rates)


def _write_failure_order(law: FailureOrder) -> dict[str, Any]:
    return {"orders": [{"order": list(order), "probability": number_value(p)} for order, p in law.orders.items()]}


def _read_failure_order(entry: LawEntry) -> Law:
    names = entry.names
    probabilities = {}
    for item in entry.main.listed("a list of tables with 'order' and 'probability'"):
        row = item.table(("order", "probability"), ("order", "probability"))
        order = tuple(names.many(row["order"]))
        if order in probabilities:
            raise item.fault(f"the order {list(order)} is given twice.")
        probabilities[order] = row["probability"].real()
    return FailureOrder(probabilities)


def _write_empirical(law: Empirical) -> dict[str, Any]:
    limits.check_memory(_BYTES_PER_NUMBER * law.samples.size, "Writing the sample", None)
    table = {"samples": law.samples.tolist()}
    ranks = tie_ranks(law)
    if ranks is not None:
        table["ranks"] = ranks.tolist()
    return table


def _read_empirical(entry: LawEntry) -> Law:
    given = entry.given
    ranks = given.get("ranks")  # how the ties were broken in a law that was written out
    break_ties = given["ties"].choice(("error", "random")) == "random" if "ties" in given else ranks is not None
    ties: Literal["error", "random"] = "random" if break_ties else "error"
    seed = given["seed"].whole() if "seed" in given else 0
    options = table_options(given, entry.main)
    if isinstance(entry.main.value, str):
        with typed_in("model"):
            law = read_lifetimes(entry.main.file(), components=entry.components, ties=ties, seed=seed, **options)
    else:
        rows = entry.main.listed("a list of rows, or the name of a file")
        samples = [[cell.rounded() for cell in row.listed()] for row in rows]
        law = Empirical(samples, entry.components, ties=ties, seed=seed)
    if ranks is None:
        return law
    return with_tie_ranks(law, _checked_ranks(ranks, law))


def _checked_ranks(entry: Entry, law: Empirical) -> Array:
    ranks = [[cell.whole() for cell in row.listed()] for row in entry.listed()]
    if len(ranks) != len(law.samples) or any(sorted(row) != list(range(law.n)) for row in ranks):
        raise entry.fault(f"expected, for each row of the samples, the numbers 0 to {law.n - 1} in some order.")
    in_rank_order = np.take_along_axis(law.samples, np.argsort(ranks, axis=1), axis=1)
    if (np.diff(in_rank_order) < 0).any():
        raise entry.fault("the ranks contradict the lifetimes.")
    return np.array(ranks, dtype=np.int32)


# A copula has no key of its own: it is these options beside any margins.
_COPULA = ("copula", "parameter")

LAW_FORMATS = [
    LawFormat(IID, ("distribution",), _write_iid, read_margins, _COPULA),
    LawFormat(Exponential, ("rate", "rates"), _write_exponential, read_margins, _COPULA),
    LawFormat(Independent, ("by_component", "by_type"), _write_margins, read_margins, _COPULA),
    LawFormat(Copula, (), _write_copula, read_margins),
    LawFormat(LoadSharing, ("load_sharing",), _write_load_sharing, _read_load_sharing),
    LawFormat(Degradation, ("degradation",), _write_degradation, _read_degradation),
    LawFormat(MarshallOlkin, ("shocks",), _write_shocks, _read_shocks),
    LawFormat(FailureOrder, ("orders",), _write_failure_order, _read_failure_order),
    LawFormat(Empirical, ("samples",), _write_empirical, _read_empirical, ("ties", "seed", "ranks", *TABLE_KEYS)),
]
