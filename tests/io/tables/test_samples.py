import pytest
from hypothesis import given
from hypothesis import strategies as st

import mssig as ms

TIMES = [[1250.5, 0.25], [3, 4.75]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "pump,valve\n1250.5,0.25\n3,4.75",
        " pump ;valve\n1250,5; 0,25\n\n;\n3;4,75\n",
        "pump;valve\n1.250,5;,25\n3;4,75",
        'pump,valve\n"1,250.5",2.5E-1\n3,4.75',
        "pump\tvalve\n1\u202f250,5\t0,25\n3\t4,75",
        "Bench test, May\nin hours\n\nRun,pump,valve,Notes\n1,1250.5,0.25,worn\n2,3,4.75",
        "run,pump,valve\n-,[h],[h]\n1,1250.5,0.25\n2,3,4.75",
        "# valve,pump\n0.25,1250.5\n4.75,3",
        "# pump valve\n1.2505e+03 2.5e-01\n3.0e+00 4.75e+00",
        ",pump,valve\n0,1250.5,0.25\n,pump,valve\n1,3,4.75",
    ],
)
def test_tables_of_the_same_lifetimes_agree(file, text):
    assert ms.read_lifetimes(file("t.csv", text)) == ms.Empirical(TIMES, ["pump", "valve"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("header", ["", "1,2\n", "Bench test\n1,2\n", "Bench test\n"])
def test_components_are_numbered_with_or_without_a_header(file, header):
    assert ms.read_lifetimes(file("t.csv", header + "1250.5,0.25\n3,4.75")) == ms.Empirical(TIMES)


@pytest.mark.filterwarnings("ignore:.*whole numbers")
@pytest.mark.parametrize("header", ["T2,temperature,T1", "component 2,9,Component 1", "2,7,1"])
def test_given_components_pick_their_columns(file, header):
    path = file("t.csv", f"{header}\n0.25,20,1250.5\n4.75,20,3")
    assert ms.read_lifetimes(path, components=2) == ms.Empirical(TIMES)


@given(
    st.lists(st.lists(st.floats(0, 1e20), min_size=2, max_size=2, unique=True), min_size=1, max_size=4),
    st.sampled_from([",.", ";,", "\t."]),
)
def test_floats_are_read_to_the_last_digit(tmp_path_factory, rows, marks):
    path = tmp_path_factory.getbasetemp() / "floats.csv"
    path.write_text("\n".join(marks[0].join(map(str, row)).replace(".", marks[1]) for row in [["a", "b"], *rows]))
    assert ms.read_lifetimes(path).samples.tolist() == rows


def test_a_workbook_names_its_rows(workbook):
    rows = [["Bench test"], [], ["pump", "valve"], *TIMES]
    assert ms.read_lifetimes(workbook(rows)) == ms.Empirical(TIMES, ["pump", "valve"])
    with pytest.raises(ms.InputError, match="row 6, column A: the lifetime of component 'pump' is empty"):
        ms.read_lifetimes(workbook([*rows, [None, 2]]))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("run,1,2\nA,3,4\nMean,3,4", "line 3: the row 'Mean'"),
        ("run,1,2,site\nA,3,4,north", "column 'site' holds no numbers"),
        ("1,2\n3,4", "line 1: this row of whole numbers"),
    ],
)
def test_what_is_not_read_as_lifetimes_is_announced(file, text, warning):
    with pytest.warns(UserWarning, match=warning):
        assert ms.read_lifetimes(file("t.csv", text), components=2 if "site" not in text else None) == ms.Empirical(
            [[3, 4]]
        )


def test_ties_are_named_by_line_or_broken_on_request(file):
    path = file("t.csv", "a,b,c\n\n1,2,3\n5,4,5")
    with pytest.raises(ms.InputError, match=r"t.csv, line 4: the components \{a, c\} tie at 5"):
        ms.read_lifetimes(path)
    wanted = ms.Empirical([[1, 2, 3], [5, 4, 5]], ["a", "b", "c"], ties="random", seed=3)
    assert ms.read_lifetimes(path, ties="random", seed=3) == wanted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,", "line 3, column B: the lifetime of component 'b' is empty"),
        ("a,b,c\n1,,2\n3,,4", "line 2, column B: .* is empty"),
        ("1.5,,2\n3,1,4", "line 1, column B: .* is empty"),
        ("1.5,,2\n3,,4", "line 1, column B: .* is empty"),
        ("a,b\n1,2\n>500,3", "line 3, column A: .* is '>500'"),
        ("1.5,n/a\n2,3", "line 1, column B: .* is 'n/a'"),
        ("a,b\nhours,days\n1,2", "line 2, column A: .* is 'hours'"),
        ("a,b\n1,-2", "line 2, column B: .* is '-2'"),
        ("a,b\n1,5,2,5", "line 2: the row has more numbers"),
        ("a\n1,5\n2,5", "line 2: the row has more cells"),
        ("a;b\n1.250;980", "line 2, column A: '1.250' may mean 1.250 or 1250"),
        ("a,a\n1,2", "line 1, column B: a second column is headed 'a'"),
        ("1,2,3\n3,1,2", "line 1: this row may be a header"),
        ("a,b", "header but no lifetimes"),
    ],
)
def test_a_faulty_sample_names_the_cell(file, text, message):
    with pytest.raises(ms.InputError, match=message):
        ms.read_lifetimes(file("t.csv", text))


def test_a_missing_column_is_named(file):
    with pytest.raises(ms.InputError, match="no column is headed 'valve'. Did you mean 'vlave'"):
        ms.read_lifetimes(file("t.csv", "pump,vlave\n1,2"), components=["pump", "valve"])


def test_a_row_of_dashes_is_a_rule_under_the_header_and_a_fault_among_the_numbers(file):
    assert ms.read_lifetimes(file("rule.csv", "a,b\n-,--\n1.5,2\n")).samples.tolist() == [[1.5, 2]]
    with pytest.raises(ms.InputError, match="line 3"):
        ms.read_lifetimes(file("gap.csv", "a,b\n1.5,2\n-,-\n"))
