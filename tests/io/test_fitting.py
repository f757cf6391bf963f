import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import mssig as ms

LONG = pd.DataFrame({"component": [1, 1, 1, 2], "time": [10.0, 20, 60, 40]})


def life_test(shape, size, failures, unit, seed=0):
    """Weibull times, censored just after so many have failed."""
    times = np.sort(np.random.default_rng(seed).weibull(shape, size)) * unit
    return times[:failures], np.full(size - failures, times[failures - 1] * 1.01)


def weibull_by_profile(failed, right):
    """The root of ``1/c + mean(log t_i) = sum t^c log t / sum t^c``, and then ``scale^c = sum t^c / failures``."""
    unit = failed.max()
    every = np.append(failed, right) / unit

    def profile(c):
        return 1 / c + np.log(failed / unit).mean() - np.average(np.log(every), weights=every**c)

    c = optimize.brentq(profile, 1e-3, 1e3, xtol=1e-14)
    return {"c": c, "scale": unit * ((every**c).sum() / len(failed)) ** (1 / c)}


def fit(times, family, **options):
    return ms.fit_lifetimes({"pump": times}, family, **options).dists["pump"].kwds


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("shape", "size", "failures"), [(2, 30, 30), (0.3, 1000, 3), (25, 50, 10), (1, 2000, 2)])
def test_the_maximum_is_reached_in_any_unit_and_under_heavy_censoring(shape, size, failures, unit):
    failed, right = life_test(shape, size, failures, unit)
    data = stats.CensoredData(failed, right=right)
    assert fit(data, stats.expon) == pytest.approx({"scale": (failed.sum() + right.sum()) / failures}, rel=1e-8, abs=0)
    assert fit(data, "weibull") == pytest.approx(weibull_by_profile(failed, right), rel=1e-6, abs=0)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_other_families_have_their_closed_forms(unit):
    t = np.array([1.0, 2.5, 3, 4.5, 9]) * unit
    close = {"rel": 1e-6, "abs": 0}
    assert fit(t, "lognorm") == pytest.approx({"s": np.log(t).std(), "scale": stats.gmean(t)}, **close)
    assert fit(t, "norm") == pytest.approx({"loc": t.mean(), "scale": t.std()}, **close)
    assert fit(t, "uniform") == pytest.approx({"scale": t.max()}, **close)
    assert fit(t, "weibull", fixed={"shape": 2}) == pytest.approx({"c": 2, "scale": np.sqrt((t**2).mean())}, **close)
    assert fit(t, "expon", fixed={"loc": None}) == pytest.approx({"loc": unit, "scale": 3 * unit}, **close)
    # Of ten units inspected once, three had failed.
    inspected = stats.CensoredData(left=[unit] * 3, right=[unit] * 7)
    assert fit(inspected, "expon") == pytest.approx({"scale": -unit / np.log(0.7)}, **close)


def test_every_form_of_the_data_gives_the_same_law(tmp_path):
    frame = pd.DataFrame({"a": [1, 2, 6], "b": [4, 6, np.nan]})
    for data in frame, frame.rename_axis(columns="component").stack().to_xarray():
        law = ms.fit_lifetimes(data, {"a": "expon", "b": stats.expon})
        assert [dist.mean() for dist in law.dists.values()] == pytest.approx([3, 5])
    tables = [
        "component,time,censored\na,1,0\na,2,0\na,6,1\nb,4,0\nb,6,0\n",
        "a,a_censored,b,b_censored\n2,0,4,0\n1,0,6,0\n6,1,,\n",
        "a,b\n2,4\n1,6\n6+,\n",
    ]
    for text in tables:
        (tmp_path / "tests.csv").write_text(text)
        for data in tmp_path / "tests.csv", pd.read_csv(tmp_path / "tests.csv"):
            law = ms.fit_lifetimes(data, "expon")
            assert {label: dist.mean() for label, dist in law.dists.items()} == pytest.approx({"a": 4.5, "b": 5})
    ms.save(law, tmp_path / "law.json")
    assert ms.load(tmp_path / "law.json") == law


def test_a_flag_in_words_of_its_own_is_named_or_obeyed():
    table = LONG.assign(outcome=["wear", "crack", "removed", "wear"])
    with pytest.warns(ms.MssigWarning, match=r"\{crack, removed, wear\} was left out"):
        ms.fit_lifetimes(table, "expon")
    for data, flag in [(table, "removed"), (LONG.assign(status=[1, 2, 0, 3]).set_index("component"), 0)]:
        assert ms.fit_lifetimes(data, "expon", censored=flag).dists[1].mean() == pytest.approx(45)
    with pytest.warns(ms.MssigWarning, match="marks no time"):
        ms.fit_lifetimes(LONG, "expon", censored=1)


@pytest.mark.parametrize(
    ("times", "family", "message"),
    [
        ([], "expon", "no times"),
        (stats.CensoredData(right=[1, 2]), "expon", "no unit has failed"),
        ([3, 3, 3], "weibull", "too few distinct"),
        (stats.CensoredData([3], right=[1, 2]), "weibull", "too few distinct"),
        ([0, 1, 2], "weibull", "failed at 0"),
        ([0, 0], "expon", "failed at 0"),
        ([-1, 2], "expon", "negative"),
        ([1, np.nan], "expon", "missing"),
        (["soon"], "expon", "list of numbers"),
        ([4, 5, 6, 7], "lomax", "does not converge"),
        (stats.CensoredData(left=[1, 2]), "expon", "does not converge"),
        (stats.CensoredData(left=[1], right=[1]), "weibull", "does not converge"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(times, family, message):
    with pytest.raises(ms.InputError, match=f"Component 'pump' cannot be fitted: .*{message}"):
        fit(times, family)


@pytest.mark.parametrize(
    ("data", "family", "options", "message"),
    [
        ([1, 2], "expon", {}, "must be a mapping"),
        ({1: [1, 2]}, "weibul", {}, "no continuous distribution"),
        ({1: [1, 2]}, stats.expon(), {}, "without its parameters"),
        ({1: [1, 2], 2: [3]}, {1: "expon"}, {}, "no value for"),
        ({1: [1, 2]}, "expon", {"fixed": {"c": 2}}, "unknown parameter"),
        ({1: [1, 2]}, "weibull", {"fixed": {"c": -2}}, "cannot be fitted"),
        ({1: [1, 2]}, "expon", {"layout": "long"}, "table in a file"),
        ({1: [1, 1.1, 2, 9, 70]}, "weibull", {"fixed": {"loc": None}}, "cannot be fitted"),
        (pd.DataFrame({"a": [1.5, 2]}), "expon", {"sheet": 1}, "table in a file"),
        (pd.DataFrame({"a": [1.5, -2]}), "expon", {}, "DataFrame, row 2, column A"),
        (LONG.assign(cens=[0, 0, 1, 0]), "expon", {}, "Give censored=0 or censored=1"),
        (LONG.assign(censored=[0, 0, 1, 0]), "expon", {"censored": "S"}, "Give censored=0 or censored=1"),
        (LONG.assign(count=[3, 5, 2, 8]), "expon", {}, "seems to count the units"),
    ],
)
def test_bad_arguments_are_named(data, family, options, message):
    with pytest.raises(ms.InputError, match=message):
        ms.fit_lifetimes(data, family, **options)
