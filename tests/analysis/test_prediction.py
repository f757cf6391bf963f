"""Reliability predicted from test times."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mssig as ms

TABLE = ms.survival_signature(ms.bridge(), types={"side": [1, 2, 4, 5], "middle": [3]})
DATA = {"side": [3, 1, 4, 1.5, 9], "middle": [2, 6]}


def test_the_example_of_aslett_coolen_and_wilson():
    links = "s-1 1-2 1-4 1-5 2-3 3-t 4-6 5-6 6-t s-7 7-8 8-t s-9 9-10 10-11 11-t 7-10 10-8"
    graph = nx.Graph(link.split("-") for link in links.split())
    system = ms.System.from_graph(graph, terminals=["s", "t"], failing="nodes")
    types = {"a": ["1", "6", "11"], "b": ["2", "3", "9"], "c": ["4", "5", "10"], "d": ["7", "8"]}
    data = {name: [2] * s + [0.5] * (100 - s) for name, s in zip(types, (62, 77, 73, 96), strict=True)}
    found = ms.predict_reliability(ms.survival_signature(system, types=types), 1, data)
    # The published value is 5e-14 from the one in fractions, which rounds to 0.9763416088043007.
    assert found["bayes"].item() == pytest.approx(0.976341608804246, abs=1e-13)


def test_the_bounds_count_the_orderings_of_future_units_among_the_tested():
    # Hill's assumption: all orderings of 3 future and 4 tested units are equally likely. A future unit surely outlives
    # t if it follows a tested unit that does, and may do so unless it precedes one that does not.
    found = ms.predict_reliability("1/3, 2/3, 0", [0, 1, 2.5, 3.5, 4], {"working": [1, 2, 3, 4]})
    works = [0, 0, Fraction(2, 3), 1]
    orderings = [[place - i for i, place in enumerate(places)] for places in combinations(range(7), 3)]
    for failed in range(5):
        lower = np.mean([works[sum(before > failed for before in ordering)] for ordering in orderings])
        upper = np.mean([works[sum(before >= failed for before in ordering)] for ordering in orderings])
        assert found["lower"].values[failed] == pytest.approx(float(lower), abs=found.attrs["error"])
        assert found["upper"].values[failed] == pytest.approx(float(upper), abs=found.attrs["error"])


def test_a_prediction_has_levels_and_can_be_stored(tmp_path):
    plant = ms.MultistateSystem.from_levels([ms.bridge(), ms.series([1, 2, 4, 5])])
    table = ms.survival_signature(plant, types={"side": [1, 2, 4, 5], "middle": [3]})
    found = ms.predict_reliability(table, np.arange(11), DATA)
    assert found["bayes"].dims == ("level", "t")
    assert ((found["lower"] <= found["bayes"]) & (found["bayes"] <= found["upper"])).all()
    ms.save(found, tmp_path / "found.json")
    assert ms.load(tmp_path / "found.json").identical(found)
    ms.to_csv(found, tmp_path / "found.csv")
    assert "lower" in (tmp_path / "found.csv").read_text()


@pytest.mark.parametrize(
    "middle", [None, [], [1, -1], [1, np.nan], [[1, 2], [3, 4]], stats.CensoredData([1], right=[2]), "soon"]
)
def test_a_type_without_good_data_is_named(middle):
    data = {"side": [1]} if middle is None else {"side": [1], "middle": middle}
    with pytest.raises(ms.InputError, match="middle"):
        ms.predict_reliability(TABLE, 1, data)


def test_the_figure_shows_the_band():
    found = ms.predict_reliability(TABLE, np.linspace(0, 10, 21), DATA)
    _, ax = ms.plot.figure(pyplot=False)
    ms.plot.reliability(found, ax=ax)
    (band,) = ax.collections
    heights = set(band.get_paths()[0].vertices[:, 1])
    assert heights == {*found["lower"].values, *found["upper"].values}
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), found["bayes"])


def test_a_dataframe_has_a_column_for_each_type():
    padded = pd.DataFrame({name: pd.Series(times) for name, times in DATA.items()})
    assert ms.predict_reliability(TABLE, [1, 4], padded).identical(ms.predict_reliability(TABLE, [1, 4], DATA))
