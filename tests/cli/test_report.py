import csv
import re
from fractions import Fraction
from html import unescape
from math import comb, exp

import numpy as np
import pytest
from matplotlib.image import imread
from scipy import stats

import mssig as ms
from mssig.cli import main
from mssig.cli.report.folder import write_folder
from mssig.cli.report.page import Page
from mssig.cli.report.wording import chance, number
from mssig.lifetimes.law import in_words

AWKWARD = """
[systems."<b>$x$"]
paths = [["=1+1", "a_b & 50%"], ["<script>"]]
links = 0.9
[systems."=2+2"]
paths = [["=1+1"]]
[lifetimes]
orders = [{ order = ["=1+1", "<script>", "a_b & 50%"], probability = 1 }]
"""
COMMON_CAUSE = """
<opsa-mef><define-fault-tree name="t">
<define-gate name="dry"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-CCF-group name="pumps" model="beta-factor">
<members><basic-event name="a"/><basic-event name="b"/></members>
<distribution><float value="0.1"/></distribution><factor level="2"><float value="0.2"/></factor>
</define-CCF-group></define-fault-tree></opsa-mef>
"""
FALLS = "the probability of failure would fall by"


def findings(html):
    """The headline, and the sentences of the summary by topic."""
    headline = re.search('class="headline">(.*?)</p>', html)[1]
    return {"headline": headline} | {
        topic: unescape(x) for topic, x in re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", html)
    }


def rows(path):
    with open(path, encoding="utf-8") as table:
        return list(csv.DictReader(table))


def report(folder, *arguments, drawn=False):
    """Unless `drawn`, the figures are laid out but not rendered, which would take most of the time."""
    with pytest.MonkeyPatch.context() as patch:
        if not drawn:
            patch.setattr("mssig.cli.report.page.rendered", lambda *_, **options: b"")
        assert main(["report", *map(str, arguments), "--out", str(folder)]) == 0
    return (folder / "report.html").read_text(encoding="utf-8")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def page(**files):
    made = Page("title")
    made.files = {f"{name}.csv": content for name, content in files.items()}
    return made


def test_the_demo_opens_with_its_findings_and_shows_the_whole_analysis(tmp_path):
    html = report(tmp_path, "data/plant.toml")
    model = ms.read_model("data/plant.toml")
    plant, law = model.systems["plant"], model.lifetimes
    failed = 1 - ms.survival_function(plant, 8760, law).values
    found = findings(html)
    assert f"level 1 fails with probability {failed[0]:.3f}, level 2 with {failed[1]:.3f}" in found["headline"]
    worst = ms.importance(plant, model.failure_probabilities)["criticality"].sel(level=1).max().item()
    assert f"diesel and grid matter most: if any one of them never failed, {FALLS} {worst:.1%}" in found["Weak points"]
    assert "(IFR), by a numerical check" in found["Ageing"]
    assert "exponential or Weibull" in found["Assumed"]
    assert "Left out" not in found
    text = unescape(html)
    assert text.count("The decomposition fails") == text.count('alt="The residual"') == 2
    assert "Does 'level 1' preserve IFR?</strong> No" in text
    assert "Is 'level 1' IFR?</strong> Yes (numerical)" in text
    assert "Is 'level 2' smaller than 'level 1' in the hazard rate order?</strong> Yes:" in text
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', html)} == {"data:", "#sect"}
    assert len(rows(tmp_path / "relative-quality.csv")) == 3**7
    first = [row["structure_signature"] for row in rows(tmp_path / "signatures.csv") if row["system"] == "level 1"]
    assert first == ms.signature(plant)[0].values.astype(str).tolist()


def test_a_residual_of_zero_is_not_shown_but_its_files_keep_their_names(tmp_path):
    html = report(tmp_path, "data/shared-components.toml", "--iid")
    assert "The decomposition holds" in html
    assert 'alt="The residual"' not in html
    figures = "system-1 system-2 signatures joint-signature joint-reliability residual survival-functions"
    figures += " reliability hazard"
    tables = "systems signatures joint-signature joint-signature-entries joint-reliability mean-lifetimes verdicts"
    names = {f"{name}.{suffix}" for name in figures.split() for suffix in ("pdf", "png")}
    assert names | {f"{name}.csv" for name in tables.split()} <= contents(tmp_path).keys()


def test_without_a_law_the_curves_are_those_of_unit_exponentials(tmp_path):
    html = report(tmp_path, "data/bridge.toml", drawn=True)
    assert "unit exponential" in findings(html)["Assumed"]
    assert float(rows(tmp_path / "mean-lifetimes.csv")[0]["mean lifetime"]) == pytest.approx(49 / 60)
    times, values = np.loadtxt(tmp_path / "survival-functions.csv", delimiter=",", skiprows=1).T
    assert values == pytest.approx(ms.survival_function(ms.bridge(), times, stats.expon()).values, abs=1e-14)
    assert rows(tmp_path / "systems.csv")[0].items() >= {"smallest path": "2", "smallest cut": "2"}.items()
    assert (tmp_path / "hazard.pdf").read_bytes().startswith(b"%PDF")
    picture = imread(tmp_path / "hazard.png")
    assert (picture[[0, -1]] == 1).all()  # Nothing is cut off at an edge.
    assert (picture[:, [0, -1]] == 1).all()


def test_a_fault_tree_is_reported_with_its_own_data_at_the_time_asked(tmp_path):
    found = findings(report(tmp_path, "data/cooling.xml", "--time", 1000))
    failed = 1 - exp(-0.001) * (1 - (1 - exp(-0.02)) * (1 - exp(-0.04)))
    assert found["headline"] == f"By time 1,000, the system fails with probability {failed:.3g}."
    assert float(rows(tmp_path / "unreliability.csv")[0]["unreliability"]) == pytest.approx(failed)


def test_common_causes_count_in_the_probability_and_not_in_the_signature(tmp_path):
    (tmp_path / "pumps.xml").write_text(COMMON_CAUSE)
    html = report(tmp_path / "out", tmp_path / "pumps.xml")
    assert f"{1 - 0.98 * (1 - 0.08**2):.3g}" in findings(html)["headline"]
    assert [row["signature"] for row in rows(tmp_path / "out/signatures.csv")] == ["0", "1"]
    assert "Mean lifetime" not in html
    assert "not modelled" not in html


def test_a_law_with_ties_has_times_and_no_probability_signature(tmp_path):
    ms.write_model(
        ms.Model({"pair": ms.parallel(2)}, None, ms.MarshallOlkin({1: 1, 2: 2, (1, 2): 1})), tmp_path / "m.toml"
    )
    html = report(tmp_path / "out", tmp_path / "m.toml")
    found = findings(html)
    assert found["Lifetime"] == f"The mean lifetime is {1 / 2 + 1 / 3 - 1 / 4:.3f}."
    assert "Marshall–Olkin" in found["Assumed"]
    assert "is chosen for this page" in found["Assumed"]
    assert "Left out" not in found
    assert "only the structure signatures are defined" in html


def test_a_component_with_states_costs_what_the_system_gains_if_it_stays_new(tmp_path):
    found = findings(report(tmp_path, "data/station.toml", "--time", 1))
    station = ms.read_model("data/station.toml").systems["station"]
    full, half = exp(-0.5), exp(-0.5) - exp(-1)
    p = {"a": [1 - full - half, half, full], "b": [1 - full - half, half, full], "filter": exp(-0.1)}
    mean = ms.expected_performance(station, p)
    assert f"mean performance of {mean:.1f} out of 80" in found["headline"]
    gains = {row["component"]: float(row["gain"]) for row in rows(tmp_path / "importance-1.csv")}
    for label, new in {"a": [0, 0, 1], "filter": 1}.items():
        assert gains[label] == pytest.approx(ms.expected_performance(station, p | {label: new}) - mean)
    assert "numerical" in found["Ageing"]


def test_a_part_past_a_limit_is_named_and_the_rest_is_written(tmp_path):
    with ms.set_limits(operations=10**6):
        html = report(tmp_path, "data/cooling.xml")
    found = findings(html)
    assert "the ageing under the law" in found["Left out"].lower()
    assert "MSSIG_LIMIT_OPERATIONS" in html
    assert "fails with probability 0.0558" in found["headline"]
    assert (tmp_path / "verdicts.csv").exists()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (9.9996, "10.0"),
        (17849.0, "17,800"),
        (-3.14e-7, "−3.14×10⁻⁷"),
        (Fraction(1, 10**400), "1.00×10⁻⁴⁰⁰"),
        (0.0, "0"),
    ],
)
def test_numbers_have_three_digits(value, text):
    assert number(value) == text


def test_a_reliability_is_never_rounded_to_one():
    assert [chance(1 - q, q) for q in (0.25, 3.2e-6, 1e-30)] == ["0.750", "0.9999968", "1 − 1.00×10⁻³⁰"]


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (ms.IID(stats.weibull_min(2, scale=10), 2), "are independent and all Weibull with shape 2 and scale 10"),
        (
            ms.Independent([stats.expon(1), stats.gamma(2)]),
            "are independent and exponential or gamma, in 2 different laws",
        ),
        (ms.Copula("frank", 2, [stats.expon()] * 2), "rate 1, and their survival functions are joined by a Frank"),
        (ms.FailureOrder({(1, 2): 1}), "one given order"),
    ],
)
def test_a_law_is_named_in_words(law, words):
    assert words in in_words(law).whole


def test_the_joint_signature_of_two_systems_is_a_matrix_where_it_fits(capsys, monkeypatch):
    def printed(width):
        monkeypatch.setenv("COLUMNS", str(width))
        assert main(["joint", "data/two-networks.toml"]) == 0
        return [line.split() for line in capsys.readouterr().out.splitlines()]

    assert printed(100).count(["k1", "\\", "k2", *"12345678"]) == 2
    assert printed(58).count(["k1", "\\", "k2", *"34567"]) == 2
    assert ["k1", "k2", "joint_signature", "structure_joint_signature"] in printed(30)


def test_nontrivial_rows_are_those_that_are_neither_zero_nor_one(capsys):
    model = ms.read_model("data/two-networks.toml")
    table = ms.survival_signature(model.systems["fan"], types=model.types)
    count = sum(0 < value < 1 for value in table.values.flat)
    assert 0 < count < table.size
    latex = ms.to_latex(table, nontrivial=True)
    assert latex.count("frac") == count == latex.count("\\\\") - 1
    assert main(["survival", "data/two-networks.toml", "--system", "fan", "--nontrivial", "--format", "latex"]) == 0
    assert capsys.readouterr().out == latex


def test_no_nontrivial_entry_is_printed_as_one(tmp_path, capsys):
    one_cut = ms.System.from_cuts([range(1, 51)], components=range(1, 101))
    last = ms.to_latex(ms.survival_signature(one_cut), nontrivial=True).splitlines()[-3]
    assert last == rf"$50$ & $1 - {1e30 / comb(100, 50):.3g} \times 10^{{-30}}$ \\"
    (tmp_path / "m.toml").write_text('[systems.a]\nfamily = "parallel"\nn = 8\nlinks = 0.9')
    assert main(["survival", str(tmp_path / "m.toml"), "--nontrivial"]) == 0
    assert re.search(r"5 +0.99999\n +6 +0.999999\n +7 +1 - 1e-07\n +8 +1 - 1e-08\n", capsys.readouterr().out)


def test_a_table_without_nontrivial_rows_says_so(tmp_path, capsys):
    assert "Every entry is 0 or 1." in ms.to_latex(ms.survival_signature(ms.series(3)), nontrivial=True)
    ms.write_model({"chain": ms.series(5), "bridge": ms.bridge()}, tmp_path / "m.toml")
    assert main(["survival", str(tmp_path / "m.toml"), "--nontrivial", "--format", "latex"]) == 0
    assert "Every entry" not in capsys.readouterr().out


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
    html = report(tmp_path / "out", tmp_path / "odd.toml", drawn=True)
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
