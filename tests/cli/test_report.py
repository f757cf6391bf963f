import csv
import re
from html import unescape

import pytest

import mssig as ms
from mssig.cli import main
from mssig.cli.report.folder import write_folder
from mssig.cli.report.page import Page

AWKWARD = """
[systems."<b>$x$"]
paths = [["=1+1", "a_b & 50%"], ["<script>"]]
links = 0.9
[systems."=2+2"]
paths = [["=1+1"]]
[lifetimes]
orders = [{ order = ["=1+1", "<script>", "a_b & 50%"], probability = 1 }]
"""


def report(folder, *arguments):
    assert main(["report", *map(str, arguments), "--out", str(folder)]) == 0
    return (folder / "report.html").read_text(encoding="utf-8")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def page(**files):
    made = Page("title")
    made.files = {f"{name}.csv": content for name, content in files.items()}
    return made


def test_the_main_job_on_a_multistate_plant(tmp_path):
    html = report(tmp_path, "data/plant.toml")
    assert unescape(html).count("The decomposition holds") == 2
    assert "Does 'level 1' preserve IFR?</strong> No" in unescape(html)
    assert "Is 'level 2' smaller than 'level 1' in the hazard rate order?</strong> Yes" in unescape(html)
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', html)} == {"data:", "#sect"}
    assert {path.stem for path in tmp_path.glob("*.png")} == {path.stem for path in tmp_path.glob("*.pdf")}
    assert len(list(tmp_path.glob("*.png"))) == html.count("<img") == 14
    with open(tmp_path / "signatures.csv") as table:
        first = [row["signature"] for row in csv.DictReader(table) if row["system"] == "level 1"]
    assert first == ms.signature(ms.read_model("data/plant.toml").systems["plant"])[0].values.astype(str).tolist()


def test_a_dependent_law_shows_both_signatures_and_where_the_decomposition_fails(tmp_path):
    html = report(tmp_path, "data/shared-components.toml")
    assert "The decomposition fails" in html
    assert "2,0,4/15,7/12" in (tmp_path / "joint-probability-signature.csv").read_text()
    assert "2,0,1/3,1/3" in (tmp_path / "joint-signature.csv").read_text()


def test_a_table_of_lifetimes_is_reported_with_its_standard_error(tmp_path):
    ms.Exponential(range(1, 6)).sample(200, seed=0).to_pandas().to_csv(tmp_path / "lives.csv")
    html = report(tmp_path / "out", "data/bridge.toml", "--lifetimes", tmp_path / "lives.csv")
    assert "Estimated from 200 samples; standard error" in html


def test_labels_stay_text_with_links_and_a_law_without_times(tmp_path):
    (tmp_path / "odd.toml").write_text(AWKWARD)
    html = report(tmp_path / "out", tmp_path / "odd.toml")
    assert "<script" not in html
    assert "<b>" not in html
    assert "&lt;script&gt;" in html
    assert "no times" in html
    for path in (tmp_path / "out").glob("*.csv"):
        with open(path, encoding="utf-8") as table:
            assert not [cell for row in csv.reader(table) for cell in row if cell.startswith("=")]


def test_bad_input_leaves_no_folder_and_a_file_is_no_folder(tmp_path, capsys):
    (model := tmp_path / "bad.toml").write_text("[systems.x]\nlevels = [{ paths = [[1, 2]] }, { paths = [[1]] }]")
    assert main(["report", str(model), "--out", str(tmp_path / "new/out")]) == 2
    assert "not nested" in capsys.readouterr().err
    assert main(["report", "data/bridge.toml", "--out", str(model / "out")]) == 2
    assert "is a file" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [model]


def test_a_new_report_replaces_only_what_the_earlier_one_left(tmp_path):
    write_folder(tmp_path, page(kept=b"1", stale=b"2", edited=b"3"), False)
    (tmp_path / "edited.csv").write_bytes(b"mine")
    (tmp_path / "notes.csv").write_bytes(b"mine")
    write_folder(tmp_path, page(kept=b"4"), False)
    before = contents(tmp_path)
    assert before == {
        "kept.csv": b"4",
        "edited.csv": b"mine",
        "notes.csv": b"mine",
        "report.html": before["report.html"],
    }
    with pytest.raises(ms.InputError, match=r"\{notes.csv\}.*--force"):
        write_folder(tmp_path, page(kept=b"5", notes=b"6"), False)
    assert contents(tmp_path) == before
    write_folder(tmp_path, page(notes=b"6"), True)
    assert (tmp_path / "notes.csv").read_bytes() == b"6"


def test_a_failed_write_leaves_the_earlier_report(tmp_path):
    write_folder(tmp_path, page(a=b"1"), False)
    before = contents(tmp_path)
    with pytest.raises(ms.InputError, match="Cannot write"):
        write_folder(tmp_path, page(**{"no/such": b"3", "a": b"2"}), False)
    assert contents(tmp_path) == before
