import csv
import io
from fractions import Fraction

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms
from mssig import testing
from mssig.tabular import table_of


def cells(result):
    return list(csv.reader(io.StringIO(ms.to_csv(result), newline="")))


def by_label(*labels):
    return xr.DataArray(np.arange(len(labels)), {"component": np.array(labels, dtype=object)}, name="value")


@given(testing.system_pairs())
def test_a_matrix_reads_back_exactly_from_csv(pair):
    joint = ms.joint_signature(*pair)
    header, *rows = cells(joint)
    assert header == ["k1 \\ k2", *map(str, joint.k2.values)]
    assert [list(map(Fraction, row[1:])) for row in rows] == joint.values.tolist()


@given(st.text(st.characters(exclude_characters="\0")))
def test_any_label_is_one_cell_that_no_spreadsheet_runs(label):
    _, (cell, value) = cells(by_label(label))
    assert (cell.removeprefix("'"), value) == (label, "0")
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))


def test_formulas_are_marked_as_text_and_negative_numbers_are_not():
    assert [row[0] for row in cells(by_label("=1+1", "a_b & 50%", -5))] == ["component", "'=1+1", "a_b & 50%", "-5"]


def test_three_dimensions_have_a_row_for_each_entry():
    rows = cells(ms.joint_signature(ms.series(2), ms.parallel(2), ms.series(2)))
    assert rows[0] == ["k1", "k2", "k3", "joint_signature"]
    assert [row for row in rows[1:] if row[-1] != "0"] == [["1", "2", "1", "1"]]


def test_nested_sets_have_a_column_each():
    rows = cells(ms.joint_relative_quality(ms.Exponential([1, 2, 3]), nested=True, exact=True))
    assert ["{1,2}", "{1}", "1/3"] in rows


def test_every_form_says_that_a_result_is_sampled():
    sampled = ms.signature(ms.bridge(), lifetimes=ms.Empirical(ms.Exponential(range(1, 6)).sample(50, seed=0)))
    assert cells(sampled)[0] == ["k", "signature", "samples", "largest_standard_error"]
    assert cells(ms.estimate_signature(ms.bridge(), seed=0))[0] == ["k", "estimate", "standard_error"]
    for text in (ms.to_latex(sampled), table_of(sampled).text(), table_of(sampled).html()):
        assert "Estimated from 50 samples; standard error up to" in text


def test_labels_stay_text_in_latex_and_html():
    table = by_label("a_b & 50%", "$x$", "<b>", r"\input{x}", "[1]", "a--b")
    assert [line.split(" & $")[0] for line in ms.to_latex(table).splitlines()[4:10]] == [
        r"a\_b \& 50\%",
        r"\$x\$",
        r"\textless{}b\textgreater{}",
        r"\textbackslash{}input\{x\}",
        "{[}1{]}",
        "a-{}-b",
    ]
    assert "&lt;b&gt;" in table_of(table).html()


def test_latex_sets_numbers_as_mathematics():
    numbers = np.array([Fraction(-1, 3), 1.5e-20, np.inf, Fraction(1, 7**40), 10**5000], dtype=object)
    shown = [line.split(" & ")[1].split(" \\\\")[0] for line in ms.to_latex(xr.DataArray(numbers)).splitlines()[4:9]]
    assert shown == [
        r"$-\frac{1}{3}$",
        r"$1.5 \times 10^{-20}$",
        r"$\infty$",
        r"$1.57065 \times 10^{-34}$",
        r"$1 \times 10^{5000}$",
    ]


def test_a_column_is_all_fractions_or_all_decimals_and_rounding_shows():
    column = xr.DataArray([Fraction(1, 4), 1 - Fraction(1, 3**40), Fraction(1)])
    assert [line.split()[1] for line in table_of(column).text().splitlines()[2:]] == ["0.25", "1.00000", "1"]


def test_the_file_holds_the_text(tmp_path):
    text = ms.to_csv(by_label("é"), tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text(encoding="utf-8") == text == "component,value\né,0\n"
    with pytest.raises(ms.InputError, match="DataArray or a Dataset"):
        ms.to_csv(ms.bridge(), tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text(encoding="utf-8") == text
