"""From a law of lifetimes to a table of plain data that describes it."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

from mssig import limits
from mssig.errors import InputError
from mssig.io.model.laws import parameter_names
from mssig.io.model.system_tables import keyed_value, labels_value, number_value
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.copula import Copula
from mssig.lifetimes.laws.coupled import Coupled
from mssig.lifetimes.laws.empirical import Empirical
from mssig.lifetimes.laws.exponential import Exponential
from mssig.lifetimes.laws.failure_order import FailureOrder
from mssig.lifetimes.laws.given import named_law
from mssig.lifetimes.laws.iid import IID
from mssig.lifetimes.laws.load_sharing import LoadSharing
from mssig.rationals import as_number

__all__ = ["law_to_table"]

_BYTES_PER_NUMBER = 200


def law_to_table(law: Law) -> dict[str, Any]:
    """Data for JSON or TOML, naming no file, from which `law_from_table` gives the law.

    A rate function is written as its table of rates. Distributions must be frozen members of scipy.stats.
    """
    return {"components": labels_value(named_law(law).components)} | _described(law)


def _described(law: Law) -> dict[str, Any]:
    if isinstance(law, Exponential):
        return {"rates": keyed_value({label: number_value(rate) for label, rate in law.rates.items()})}
    if isinstance(law, IID):
        return _distribution(law.dist)
    if isinstance(law, Coupled):
        margins = {"by_component": keyed_value({label: _distribution(dist) for label, dist in law.dists.items()})}
        if isinstance(law, Copula):
            return {"copula": law.family, "parameter": np.asarray(law.parameter).tolist(), **margins}
        return margins
    if isinstance(law, LoadSharing):
        return {"load_sharing": _shared_rates(law)}
    if isinstance(law, FailureOrder):
        return {"orders": [{"order": list(order), "probability": number_value(p)} for order, p in law.orders.items()]}
    if not isinstance(law, Empirical):
        raise InputError(f"A law of the class {type(law).__name__} cannot be written.")
    limits.check_memory(_BYTES_PER_NUMBER * law.samples.size, "Writing the sample", None)
    return {"samples": law.samples.tolist()} | ({} if law._tie_ranks is None else {"ranks": law._tie_ranks.tolist()})


def _distribution(dist: Any) -> dict[str, Any]:
    family = getattr(dist, "dist", None)
    if not isinstance(family, stats.rv_continuous) or type(vars(stats).get(family.name)) is not type(family):
        raise InputError(
            f"The distribution {dist} cannot be written, since scipy.stats does not have it by name. "
            "Use a frozen one, such as stats.weibull_min(2, scale=10)."
        )
    values = dict(zip(parameter_names(family), dist.args, strict=False)) | dist.kwds
    return {"distribution": family.name} | {name: np.asarray(x, dtype=float).item() for name, x in values.items()}


def _shared_rates(law: LoadSharing) -> Any:
    rate, n = law.rate, law.n
    if not callable(rate) and not isinstance(next(iter(rate)), tuple):
        return keyed_value({label: [number_value(x) for x in row] for label, row in rate.items()})
    limits.check("function_calls", n * 2 ** (n - 1), "The law has {} rates", None)
    limits.check_memory(_BYTES_PER_NUMBER * n * 2**n, "Writing the rates", None)
    rows = []
    for members in (members for size in range(n, 0, -1) for members in combinations(law.components, size)):
        working = frozenset(members)
        rates = (rate(label, working) if callable(rate) else rate[label, working] for label in members)
        rows.append({"working": list(members), "rates": [number_value(as_number(x, "A rate")) for x in rates]})
    return rows
