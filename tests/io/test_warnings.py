"""Every warning is an `MssigWarning`, and points at the line of the user's program."""

import ast
import warnings
from pathlib import Path

import pytest

import mssig as ms

TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top">
<or><event name="a"/><basic-event name="b"/></or></define-gate></define-fault-tree></opsa-mef>"""
GROUP = TREE.replace("<event", "<basic-event").replace("</opsa-mef>", '<define-CCF-group name="g"/></opsa-mef>')


def check_the_warning(read, path, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(path)
    (warning,) = caught
    assert message in str(warning.message)
    assert warning.category is ms.MssigWarning
    assert warning.filename == __file__
    assert Path(__file__).read_text().splitlines()[warning.lineno - 1].strip() == "read(path)"


@pytest.mark.parametrize(
    ("read", "name", "content", "message"),
    [
        (ms.read_sets, "s.csv", "vanne,clé\nvanne,pompe\n".encode("cp1252"), "code page"),
        (ms.read_sets, "s.csv", "pump,valve\nPump,pipe\n", "different labels"),
        (ms.read_sets, "s.csv", "1,2\n3,4\n5,six\n", "most labels are numbers"),
        (ms.read_sets, "s.csv", "left,right\n1,2\n3,4\n", "read as a header"),
        (ms.read_graph, "g.csv", ",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n", "not symmetric"),
        (ms.read_lifetimes, "t.csv", "a,b\n1.5,2.5\n3.5,1.5\nmean,2\n", "no observation"),
        (ms.read_lifetimes, "t.csv", "a,b,site\n1.5,2.5,north\n", "holds no numbers"),
        (ms.read_lifetimes, "t.csv", "7,9\n1.5,2.5\n", "labels of the components"),
        (ms.read_fault_tree, "t.xml", TREE, "defined nowhere"),
        (ms.read_fault_tree, "t.xml", GROUP, "not modelled"),
    ],
)
def test_a_reader_warns_at_the_line_that_called_it(file, read, name, content, message):
    check_the_warning(read, file(name, content), message)


def test_a_sheet_that_is_left_out_warns_there_too(workbook):
    check_the_warning(ms.read_sets, workbook([[1, 2]], [[3]]), "only the sheet")


def test_so_does_a_file_that_a_model_names(file):
    file("t.xml", TREE)
    check_the_warning(ms.read_model, file("m.toml", '[systems.a]\nfault_tree = "t.xml"'), "defined nowhere")


def test_only_one_module_issues_warnings():
    def issues_one(node):
        if isinstance(node, ast.ImportFrom):
            return node.module == "warnings" and any(name.name.startswith("warn") for name in node.names)
        return isinstance(node, ast.Attribute) and ast.unparse(node) in ("warnings.warn", "warnings.warn_explicit")

    package = Path(ms.__file__).parent
    sources = {path: path.read_text(encoding="utf-8") for path in package.rglob("*.py")}
    issuing = [
        path for path, text in sources.items() if "warnings" in text and any(map(issues_one, ast.walk(ast.parse(text))))
    ]
    assert issuing == [package / "errors.py"]
