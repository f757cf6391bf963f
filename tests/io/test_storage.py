import json
from dataclasses import fields, is_dataclass
from fractions import Fraction
from pathlib import Path
from random import Random

import h5py
import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mssig as ms
from mssig import testing

FIXTURES = Path(__file__).parent / "fixtures"
both_formats = pytest.mark.parametrize("suffix", [".json", ".nc"])


def assert_same(a, b):
    """Equal, and of the same types all the way down."""
    assert type(a) is type(b)
    if isinstance(a, xr.DataArray | xr.Dataset):
        # Older releases of xarray find a tuple with NaN in the attributes unequal to itself.
        assert a.copy().drop_attrs().identical(b.copy().drop_attrs())
        assert_same(a.attrs, b.attrs)
        for name in [*a.coords, *getattr(a, "data_vars", ())]:
            assert_same(a[name].attrs, b[name].attrs)
            assert_same(a[name].values, b[name].values)
        if isinstance(a, xr.DataArray):
            assert_same(a.values, b.values)
    elif isinstance(a, np.ndarray):
        assert (a.dtype, a.shape) == (b.dtype, b.shape)
        assert_same(a.tolist(), b.tolist())
    elif isinstance(a, nx.Graph):
        assert nx.utils.graphs_equal(a, b)
    elif is_dataclass(a):
        assert_same(*([getattr(x, field.name) for field in fields(x)] for x in (a, b)))
    elif isinstance(a, dict):
        assert_same(list(a.items()), list(b.items()))
    elif isinstance(a, list | tuple):
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    else:
        assert a == b or (a != a and b != b)
        assert getattr(a, "attrs", None) == getattr(b, "attrs", None)


def exact_results():
    """One of every kind, with values that do not depend on the machine."""
    awkward = ms.System.from_paths([[1, "=1+1"], ["a/b", "泵"], ["1", "a/b"]])
    plant = ms.MultistateSystem.from_capacities([2, 1, 1], [2, 4])
    rates = ms.Exponential([1, 2, "1/3"])
    return {
        "signature": ms.signature(ms.bridge()),
        "rounded": ms.signature(ms.bridge(), exact=False),
        "counts": ms.path_counts(ms.parallel(70)),
        "levels": ms.tail_signature(plant),
        "joint": ms.joint_signature(plant),
        "types": ms.survival_signature(awkward, types={"a/b é": [1, "1"], "": ["=1+1", "a/b", "泵"]}),
        "importance": ms.barlow_proschan(awkward),
        "quality": ms.joint_relative_quality(rates, exact=True),
        "nested": ms.joint_relative_quality(rates, nested=True, exact=True),
        "split": ms.split_unreliability(ms.ProbabilisticSystem(ms.bridge(), "9/10"), "1/2"),
        "catalogue": ms.catalogue_table(3),
        "verdict": ms.Verdict(False, "Why.", witness=(Fraction(1, 3), frozenset({1})), details={"ranges": ()}),
        "polynomials": (ms.reliability_polynomial(ms.bridge()), ms.multivariate_polynomial(awkward)),
        "functions": [ms.samaniego_function(ms.bridge()), ms.generating_function(ms.consecutive(2, 3))],
        "crossings": ms.crossings(ms.bridge(), ms.k_out_of_n(2, 3)),
        "design": ms.optimal_design([1, 4, 5], [4, 5, 12]),
        "hasse": ms.hasse_diagram(ms.coherent_systems(3)),
        "model": ms.Model({"a": awkward, "b": plant}, None, rates),
        "comparison": ms.Comparison(("a", "b"), "a", "Why.", {"st": (ms.Verdict(True, "A."), ms.Verdict(False, "B."))}),
    }


def round_trip(result, path):
    ms.save(result, path)
    return ms.load(path)


@both_formats
def test_files_of_format_1_still_open_whole(suffix):
    assert_same(ms.load(FIXTURES / f"results-format-1{suffix}"), exact_results())


@both_formats
def test_every_kind_of_result_comes_back_whole(tmp_path, suffix):
    sample = ms.Empirical(ms.Exponential([1, 2]).sample(20, seed=0))
    results = [
        *exact_results().values(),
        ms.decompose_reliability(ms.bridge(), ms.series(2), times=([0, 1], 2), lifetimes=stats.expon()),
        ms.estimate_signature(ms.bridge(), samples=10),
        ms.compare(ms.bridge(), ms.k_out_of_n(2, 5), types={"a": [1, 2], "b": [3, 4, 5]}),
        ms.states_exchangeable(ms.Exponential([1, 2]), 1, 2),
        ms.mean_lifetime(ms.series(2), sample),
        ms.hazard_rate(ms.series(2), [0.5, 2], stats.uniform()),
        ms.signature(ms.bridge()).sel(k=2),
        ms.reliability(ms.bridge(), np.array([Fraction(1, 3), Fraction(1, 2)])),
        ms.path_incidence(ms.bridge()).isel(path=[]),
        sample,
        Fraction(3**20_000, 2**20_000),
    ]
    for result in results:
        assert_same(round_trip(result, tmp_path / f"result{suffix}"), result)


leaves = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.fractions()
keys = st.integers() | st.text() | st.just("type")
values = st.recursive(leaves, lambda x: st.lists(x) | st.tuples(x, x) | st.dictionaries(keys, x), max_leaves=8)


@both_formats
@given(value=values, name=st.text(), labels=st.lists(keys, min_size=2, max_size=2, unique=True))
def test_any_labels_and_attributes_come_back(tmp_path_factory, suffix, value, name, labels):
    coords = {f"{name}.": np.array(labels, dtype=object)}
    array = xr.DataArray([Fraction(1, 3), Fraction(2)], coords, name=name, attrs={"note": value, "method": name})
    assert_same(round_trip([array, value], tmp_path_factory.getbasetemp() / f"any{suffix}"), [array, value])


@both_formats
@given(system=testing.multistate_systems(), law=testing.lifetimes())
def test_systems_laws_and_their_signatures_come_back(tmp_path_factory, suffix, system, law):
    result = system, law, ms.joint_signature(system)
    assert_same(round_trip(result, tmp_path_factory.getbasetemp() / f"systems{suffix}"), result)


def test_other_programs_can_open_the_netcdf_file(tmp_path):
    ms.save(ms.decompose_reliability(ms.bridge(), times=[0, 1], lifetimes=stats.expon()), tmp_path / "parts.nc")
    with xr.open_dataset(tmp_path / "parts.nc") as opened:
        assert opened["signature"].sel(k1=3).item() == "3/5"
        assert opened["direct"].sel(t1=0).item() == 1
        assert opened.attrs["mssig_format"] == 1


@both_formats
def test_a_failed_save_leaves_the_earlier_file(tmp_path, suffix):
    ms.save([1], path := tmp_path / f"kept{suffix}")
    with pytest.raises(ms.InputError, match="function cannot be saved"):
        ms.save([ms.signature(ms.bridge()), lambda: 0], path)
    assert ms.load(path) == [1]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"mssig_format": 2, "result": 1}', "Upgrade mssig"),
        ("[1, 2]", "not written by ms.save"),
        ('{"mssig_format": 1, "result": {"type": "os.system"}}', "unknown type 'os.system'"),
        ('{"mssig_format": 1, "resu', "damaged"),
        ("[" * 100_000, "damaged"),
    ],
    ids=["newer", "foreign", "unknown type", "cut short", "deep"],
)
def test_other_files_are_refused_with_the_cause(tmp_path, text, message):
    (tmp_path / "other.json").write_text(text)
    with pytest.raises(ms.InputError, match=f"other.json: .*{message}"):
        ms.load(tmp_path / "other.json")


def test_a_netcdf_file_cannot_point_to_another(tmp_path):
    ms.save(1, tmp_path / "target.nc")
    with h5py.File(tmp_path / "pointer.nc", "w") as pointer:
        pointer["mssig_document"] = h5py.ExternalLink(str(tmp_path / "target.nc"), "mssig_document")
    with pytest.raises(ms.InputError, match="damaged"):
        ms.load(tmp_path / "pointer.nc")


def test_a_cut_netcdf_file_is_named(tmp_path):
    (tmp_path / "cut.nc").write_bytes((FIXTURES / "results-format-1.nc").read_bytes()[:3000])
    with pytest.raises(ms.InputError, match="cut.nc: the file is damaged"):
        ms.load(tmp_path / "cut.nc")


def test_damage_to_a_document_raises_only_our_errors(tmp_path):
    random, refused = Random(0), 0
    parts = list(json.loads((FIXTURES / "results-format-1.json").read_text())["result"]["fields"].values())
    for _ in range(300):
        node = result = json.loads(json.dumps(random.choice(parts)))
        while True:
            key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not (node[key] and isinstance(node[key], dict | list)) or random.random() < 0.2:
                break
            node = node[key]
        node[key] = random.choice([None, -1, 10**30, "x", "1/0", [], {}, [[]], {"type": "tuple", "items": 3}])
        (tmp_path / "damaged.json").write_text(json.dumps({"mssig_format": 1, "result": result}))
        try:
            ms.load(tmp_path / "damaged.json")
        except (ms.InputError, ms.TooLargeError):
            refused += 1
    assert refused > 100
