import pytest

import mssig as ms

BRIDGE = [{1, 2}, {4, 5}, {1, 3, 5}, {2, 3, 4}]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "1,2\n4,5\n1,3,5\n2,3,4",
        "1 2\n4 5\n\n1 3 5\n2 3 4\n",
        "{1, 2}\n{4, 5}\n{1, 3, 5}\n{2, 3, 4}",
        "```csv\n1,2,NA\n4,5,NA\n1E+00,3,５\n2,3,4\n```",
        "1,2,\n4,5,\n1,3,5.0\n2,3,4.0",
        "Minimal paths of the bridge\n1;2;\n4;5;\n;;\n1;3;5\n2;3;4",
        "Bridge\nComponent 1\tCOMPONENT 2\tcomponent 3\tnote\n1\t2\t\ttop\n4\t5\n1\t3\t5\n2\t3\t4",
        'No.,Probability,Cut set\n1,0.1,"1, 2"\n2,0.1,"4, 5"\n3,0.01,"1, 3, 5"\n4,0.01,"2, 3, 4"',
        "path,components\nP1,1,2\nP2,4,5\nP3,1,3,5\nP4,2,3,4",
        "set,component\nA,1\nB,4\nA,2\nB,5\nC,1\nC,3\nC,5\nD,2\nD,3\nD,4",
        "1,1,0,0,0\n0,0,0,1,1\n1,0,1,0,1\n0,1,1,1,0",
        "path,5,4,3,2,1\nP1,,,,x,x\nP2,x,x,,,\nP3,x,,x,,x\nP4,,x,x,x,",
    ],
)
def test_tables_of_the_same_sets_agree(file, text):
    assert ms.read_sets(file("sets.csv", text)) == BRIDGE


@pytest.mark.parametrize(
    ("text", "sets"),
    [
        ("pump\nvalve a,valve b", [{"pump"}, {"valve a", "valve b"}]),
        ("main pump\nvalve a,valve b", [{"main pump"}, {"valve a", "valve b"}]),
        ("component1,component2\ncomponent3", [{"component1", "component2"}, {"component3"}]),
        ("0,1\n1,2", [{0, 1}, {1, 2}]),
        ("0,1", [{0, 1}]),
        ("007,=1+1\n<b>", [{"007", "=1+1"}, {"<b>"}]),
    ],
)
def test_a_first_row_of_labels_is_a_set(file, text, sets):
    assert ms.read_sets(file("sets.csv", text)) == sets


def test_sets_come_from_a_workbook(workbook):
    assert ms.read_sets(workbook([["Cut sets"], [], *map(sorted, BRIDGE)])) == BRIDGE


def test_an_unknown_header_above_numbers_is_announced(file):
    with pytest.warns(UserWarning, match="line 1: .* was read as a header"):
        assert ms.read_sets(file("sets.csv", "first,second\n1,2\n3")) == [{1, 2}, {3}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Cooling plant\na,b\nc,d", "line 1: 'Cooling plant' may be a title"),
        ("a,b,0.01\nc,d,0.02", "line 1, column C: '0.01' looks like a probability"),
        ("id,components\n1,a b\n2,", "line 3: this set has no components"),
        ("a,b,c\n1,1,0\n0,0,0", "line 3: this set has no components"),
        ("1,2\n#REF!,3", "line 2, column A: .*spreadsheet error"),
        ("1,2\nNaN,3", "line 2: 'NaN' marks a missing value"),
        ("component 1,component 2", "header but no sets"),
    ],
)
def test_a_doubtful_table_names_the_line_and_the_cause(file, text, message):
    with pytest.raises(ms.InputError, match=message):
        ms.read_sets(file("sets.csv", text))


@pytest.mark.parametrize(
    ("text", "warning"),
    [("relay,a\nRELAY,b", "'RELAY' and 'relay' were read as different"), ("1,2\nmore\n3,4", r"numbers, but \{more\}")],
)
def test_labels_that_look_like_slips_are_kept_and_announced(file, text, warning):
    with pytest.warns(UserWarning, match=warning):
        assert ms.read_sets(file("sets.csv", text))[1] & {"RELAY", "more"}


def test_a_sheet_of_notes_is_passed_over(workbook):
    from openpyxl import load_workbook

    book = load_workbook(path := workbook([["Exported today"]], [[1, 2]]))
    book.active.title = "Read me"
    book.save(path)
    with pytest.warns(UserWarning, match="Left out: 'Read me'"):
        assert ms.read_sets(path) == [{1, 2}]
