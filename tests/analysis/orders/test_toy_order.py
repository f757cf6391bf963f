"""An order or an ageing class is one record. It then works, or is refused by name, wherever one is asked for."""

from dataclasses import replace
from fractions import Fraction
from typing import get_args

import pytest
from scipy import stats

import mssig as ms
from mssig.analysis.orders.ageing_classes import AGEING_CLASSES, AgeingClass, AgeingName, hazard_ratio
from mssig.analysis.orders.in_time import InTime, value_exceeds
from mssig.analysis.orders.on_curves import OnCurves
from mssig.analysis.orders.on_signatures import OnSignatures, cumulative, entry_exceeds
from mssig.analysis.orders.stochastic_orders import CRITERIA, ORDERS, Criterion, Order, OrderName

# The toy order: T1 <= T2 when the first is never likelier to have failed. It is the usual order reversed, so no
# criterion of a real order could stand in for it.
TOY = Order(
    "toy",
    "reversed usual order",
    on_curves=OnCurves(
        lambda first, second: second.distribution - first.distribution,
        holds="it is never likelier to have failed",
        fails="it is likelier to have failed",
        pointwise=True,
    ),
    on_signatures=OnSignatures(cumulative, entry_exceeds, fails="its cumulative signature is larger"),
    in_time=InTime(lambda life: life.distribution, value_exceeds, fails="it is likelier to have failed"),
)


def _hazard_below_a_components(curve):
    above, below = hazard_ratio(curve)
    return below - above


# The toy class: the system's hazard rate is never above a component's.
CALM = AgeingClass(
    "CALM", OnCurves(_hazard_below_a_components, holds="it is calm", fails="its hazard is higher", pointwise=True)
)

SERIES, PARALLEL = ms.series(2), ms.parallel(2)
UNEQUAL = ms.Exponential({1: 1, 2: 3})
TABLE = ms.Empirical(UNEQUAL.sample(50, seed=1))
WEAK, STRONG = ms.MultistateSystem([SERIES, SERIES]), ms.MultistateSystem([PARALLEL, SERIES])


@pytest.fixture
def add(monkeypatch):
    def add(record):
        monkeypatch.setitem(ORDERS if isinstance(record, Order) else AGEING_CLASSES, record.name, record)

    return add


def test_the_types_name_exactly_what_the_tables_hold():
    assert get_args(OrderName) == tuple(ORDERS)
    assert get_args(AgeingName) == tuple(AGEING_CLASSES)
    assert get_args(Criterion) == CRITERIA


@pytest.mark.parametrize(
    "options",
    [{}, {"criterion": "signature"}, {"lifetimes": stats.expon()}, {"lifetimes": UNEQUAL}, {"lifetimes": TABLE}],
)
@pytest.mark.parametrize(("weak", "strong"), [(SERIES, PARALLEL), (WEAK, STRONG)])
def test_a_toy_order_is_decided_by_each_of_its_criteria(add, options, weak, strong):
    add(TOY)
    yes = ms.is_smaller(strong, weak, "toy", **options)
    no = ms.is_smaller(weak, strong, "toy", **options)
    assert yes
    assert not no
    assert len(no.witness) == 1
    assert "reversed usual order" in yes.reason
    assert "reversed usual order" in no.reason


@pytest.mark.parametrize(
    ("lacking", "options"),
    [
        ("on_curves", {}),
        ("on_signatures", {"criterion": "signature"}),
        ("in_time", {"lifetimes": UNEQUAL}),
        ("in_time", {"lifetimes": TABLE}),
    ],
)
def test_an_order_is_refused_by_name_where_it_lacks_the_criterion(add, lacking, options):
    add(replace(TOY, **{lacking: None}))
    for pair in [(SERIES, PARALLEL), (WEAK, STRONG)]:
        with pytest.raises(ms.InputError, match=r"reversed usual order \('toy'\) has no"):
            ms.is_smaller(*pair, "toy", **options)


def test_an_order_with_only_a_criterion_in_time_is_decided_under_an_iid_law(add):
    add(replace(TOY, on_curves=None, on_signatures=None))
    assert "times checked" in ms.is_smaller(PARALLEL, [1, 0], "toy", lifetimes=stats.expon()).reason
    assert not ms.is_smaller([1, 0], PARALLEL, "toy", lifetimes=stats.expon())


@pytest.mark.parametrize("draw", [ms.hasse_diagram, ms.plot.hasse])
def test_a_hasse_diagram_refuses_by_name_an_order_that_it_cannot_rank(add, draw):
    add(TOY)
    with pytest.raises(ms.InputError, match=r"\('toy'\) is not known to imply the usual order"):
        draw([SERIES, PARALLEL], order="toy")
    add(Order("bare", "bare order", implies_usual=True))
    for criterion in CRITERIA:
        with pytest.raises(ms.InputError, match=r"\('bare'\) has no"):
            draw([SERIES, PARALLEL], order="bare", criterion=criterion)


def test_a_hasse_diagram_follows_the_record(add):
    # h1 <= h2^2 is stronger than the usual order. The weight of a curve is its survival plus its distribution.
    def margin(first, second):
        return second.survival**2 - first.survival * (first.survival + first.distribution)

    add(Order("far", "far order", implies_usual=True, on_curves=OnCurves(margin, "far", "near", pointwise=True)))
    in_series = {n: ms.series(n) for n in (1, 2, 3, 4)}
    assert sorted(ms.hasse_diagram(in_series, "far").edges) == [(2, 1), (3, 1), (4, 2)]


def test_a_comparison_holds_a_toy_order_by_the_criteria_that_it_has(add, tmp_path):
    add(TOY)
    add(Order("bare", "bare order"))
    result = ms.compare(SERIES, PARALLEL, lifetimes=UNEQUAL)
    for key in ("toy", "toy signature", "toy law"):
        assert [bool(verdict) for verdict in result.orders[key]] == [False, True]
    assert not any(key.startswith("bare") for key in result.orders)
    assert repr(result).count("toy") == 3
    assert [bool(verdict) for verdict in ms.compare(WEAK, STRONG).orders["toy"]] == [False, True]
    ms.save(result, tmp_path / "toy.json")
    assert ms.load(tmp_path / "toy.json").orders["toy"] == result.orders["toy"]


def test_a_toy_ageing_class_is_decided_everywhere(add):
    add(CALM)
    assert ms.preserves(PARALLEL, "CALM").reason == "The system preserves CALM: it is calm."
    assert ms.preserves(SERIES, "CALM").witness == (Fraction(1, 2),)
    assert [bool(level) for level in ms.preserves(STRONG, "CALM").details["levels"]] == [True, False]
    result = ms.compare(SERIES, PARALLEL)
    assert [bool(verdict) for verdict in result.ageing["CALM"]] == [False, True]
    assert "preserves CALM" in repr(result)
    table = ms.catalogue_table(2)
    assert table.paths[table.CALM].item() == "{1} {2}"


def test_an_ageing_class_without_a_criterion_is_refused_by_name(add):
    add(AgeingClass("BARE"))
    with pytest.raises(ms.InputError, match="'BARE' has no criterion.*IFR, DFR"):
        ms.preserves(PARALLEL, "BARE")
    assert list(ms.compare(SERIES, PARALLEL).ageing) == ["IFR", "DFR"]
    assert "BARE" not in ms.catalogue_table(2)
