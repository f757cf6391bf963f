"""The five measures of importance against their definitions."""

from collections import Counter
from fractions import Fraction
from math import inf, isnan, prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.analysis.reliability.risk_importance import importance_of
from mssig.systems.minimal_sets import likeliest_first
from tests import oracle
from tests.shared import shared_file


def by_definition(system, q):
    everything = set(system.components)
    failed_sets = [frozenset(failed) for failed in oracle.subsets(system.components)]
    cuts = [s for s in failed_sets if not system(everything - s) and all(system(everything - s | {c}) for c in s)]

    def chance(q, sets):
        return sum(prod(q[c] if c in s else 1 - q[c] for c in q) for s in failed_sets if any(k <= s for k in sets))

    def ratio(part, whole):
        return part / whole if whole else inf if part else None

    top = chance(q, cuts)
    for c in system.components:
        failed, working = chance(q | {c: Fraction(1)}, cuts), chance(q | {c: Fraction(0)}, cuts)
        yield c, "birnbaum", failed - working
        yield c, "criticality", ratio(q[c] * (failed - working), top)
        yield c, "fussell_vesely", ratio(chance(q, [cut for cut in cuts if c in cut]), top)
        yield c, "raw", ratio(failed, top)
        yield c, "rrw", ratio(top, working)


@settings(max_examples=60)
@given(testing.systems(max_components=5), st.data())
def test_fractions_are_exact_and_floats_keep_their_digits(system, data):
    awkward = st.sampled_from([0.0, 1e-50, 1e-20, 1e-9, 0.1, 0.5, 1 - 1e-12, 1.0])
    floats = {c: data.draw(awkward) for c in system.components}
    fractions = {c: Fraction(value) for c, value in floats.items()}
    exact, rounded = ms.importance(system, fractions), ms.importance(system, floats)
    assert exact.attrs["exact"] and not rounded.attrs["exact"]
    for c, name, wanted in by_definition(system, fractions):
        place = system.components.index(c)
        found, near = exact[name].values[place], rounded[name].values[place]
        if wanted is None:
            assert isnan(found) and isnan(near)
        else:
            assert found == wanted and (wanted == inf or isinstance(found, Fraction))
            assert near == pytest.approx(float(wanted), rel=1e-14, abs=0)
            assert wanted == inf or abs(Fraction(near) - wanted) <= rounded[name].attrs["error"]


def test_the_published_fussell_vesely_values():
    """From the tests of the library TeDDy."""
    measures = ms.importance(ms.System.from_expression("1&2 | 3&4 | 5"), [0.1, 0.2, 0.3, 0.1, 0.1])
    assert measures["fussell_vesely"].values.round(5).tolist() == [0.35714, 0.71429, 0.81081, 0.27027, 1]


def test_levels_are_measured_one_by_one_and_the_result_is_kept_and_drawn(tmp_path):
    plant = ms.MultistateSystem.from_capacities([1, 2, 3], [3, 5])
    measures = ms.importance(plant, "1/10")
    second = ms.importance(plant.decompose()[1], "1/10")
    assert measures.sel(level=2, drop=True).equals(second)
    ms.save(measures, tmp_path / "m.json")
    assert ms.load(tmp_path / "m.json").identical(measures)
    for drawn, bars in [(second, 9), (second["rrw"], 3)]:
        assert len(ms.plot.importance(drawn, ax=ms.plot.figure(pyplot=False)[1]).patches) == bars


def test_several_cases_at_once_are_refused():
    with pytest.raises(ms.InputError, match="one probability for all"):
        ms.importance(ms.bridge(), [0.1, 0.2])


def test_a_tree_with_too_many_cuts_to_list():
    model = ms.read_model(shared_file("fault-trees/das9209.xml"))
    (system,) = model.systems.values()
    assert len(system.minimal_cuts()) == 82_000_000_000
    rounded, exact = ms.importance(system, model.failure_probabilities), ms.importance(system, "1/100")
    for name in exact:
        assert rounded[name].values == pytest.approx(exact[name].values.astype(float), rel=1e-13, abs=0)
    assert (exact["criticality"] <= exact["fussell_vesely"]).all()


def test_a_budget_goes_to_the_most_critical_components():
    system = ms.k_out_of_n(15, 30)
    q = np.linspace(0.01, 0.3, 30)
    with pytest.warns(ms.MssigWarning, match=r"Fussell–Vesely importance of \{1, 2, .* is left out"):
        some = importance_of(system, q, 1000)
    whole = importance_of(system, q)
    found = np.flatnonzero(~np.isnan(some["fussell_vesely"]))
    assert 0 < len(found) < 10 and list(found) == list(range(found[0], 30))
    assert (some["fussell_vesely"][found] == whole["fussell_vesely"][found]).all()
    assert (some["birnbaum"] == whole["birnbaum"]).all()


@settings(max_examples=40)
@given(testing.systems(max_components=7), st.data())
def test_the_cuts_of_each_size_come_likeliest_first(system, data):
    q = {c: data.draw(st.sampled_from([0, Fraction(1, 10**9), Fraction(1, 7), 1])) for c in system.components}
    cuts = system.minimal_cuts()
    for size in range(system.n + 1):
        ranked = list(likeliest_first(cuts, size, q))
        assert Counter(ranked) == Counter(cut for cut in cuts if len(cut) == size)
        chances = [prod(q[c] for c in cut) for cut in ranked]
        assert chances == sorted(chances, reverse=True)
