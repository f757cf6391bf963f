"""The opening of a report says nothing false at ties, at extreme numbers, or about what it leaves out."""

import re
from fractions import Fraction
from html import unescape
from io import BytesIO
from math import exp

import pytest
from matplotlib.image import imread

from mssig.cli import main
from mssig.cli.report.page import Page
from mssig.cli.report.wording import leaders, number, percent
from mssig.plot.canvas.framing import fixed_frames, new_axes
from mssig.plot.canvas.saving import rendered


@pytest.fixture
def opening(tmp_path, monkeypatch):
    """Reports on systems given by their expressions. Gives the sentences by topic, and the key figures by row."""
    monkeypatch.setattr(Page, "figure", lambda *_, **options: None)
    monkeypatch.setattr(Page, "figure_again", lambda *_: None)

    def read(rest="", *options, **expressions):
        systems = "".join(f'[systems.{name}]\nexpression = "{text}"\n' for name, text in expressions.items())
        (tmp_path / "model.toml").write_text(systems + rest)
        assert main(["report", str(tmp_path / "model.toml"), "--out", str(tmp_path / "out"), *options]) == 0
        html = (tmp_path / "out/report.html").read_text(encoding="utf-8").partition("<nav>")[0]
        found = {"headline": re.search('class="headline">(.*?)</p>', html)[1]}
        found |= {topic: unescape(text) for topic, text in re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", html)}
        cells = [re.findall("<td[^>]*>(.*?)</td>", row) for row in re.findall("<tr>(.*?)</tr>", html)]
        return found | {row[0]: row[1:] for row in cells if row}

    return read


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (Fraction(1), "100%"),
        (1 - 2**-53, "100%"),
        (1 - Fraction(1, 10**30), "over 99.9%"),
        (0.99996, "over 99.9%"),
        (Fraction(1, 3), "33.3%"),
        (1e-12, "under 0.0001%"),
        (0, "0%"),
    ],
)
def test_a_share_is_not_rounded_to_all_or_nothing(share, text):
    assert percent(share) == text


def test_a_cell_just_below_one_is_told_from_one():
    assert number(0.99996) == "0.999960"
    assert number(Fraction(9999, 10000)) == "0.99990"


def test_scores_tie_even_across_a_boundary_of_rounding():
    assert leaders({"a": 0.1234567894999, "b": 0.1, "c": 0.1234567895001}) == ["a", "c"]


def test_a_system_that_has_nearly_surely_failed_keeps_its_reliability(opening):
    found = opening("[lifetimes]\nrates = [1, 2]", "--time", "100", a="1 & 2")
    assert found["Works at time 100"] == [number(exp(-300))]
    assert found["headline"].endswith(f"probability 1 − {number(exp(-300))}.")
    assert found["Weak points"].startswith("The component 2 matters most: it is the last straw in 66.7%")


def test_the_same_holds_for_probabilities_without_a_law(opening):
    given = "".join(f"{label} = 0.99\n" for label in range(1, 13))
    found = opening(f'[systems.a]\nfamily = "series"\nn = 12\n[failure_probabilities]\n{given}')
    assert found["Works"] == ["1.00×10⁻²⁴"]


def test_a_probability_past_the_range_of_floats_is_not_called_zero(opening):
    assert opening("[lifetimes]\nrate = 1e-200", a="1 | 2")["headline"].endswith("probability practically 0.")
    assert opening("[lifetimes]\nrate = 1", "--time", "0", a="1 | 2")["headline"].endswith("probability 0.")


@pytest.mark.parametrize(
    ("other", "sentence"),
    [("2 & 1", "are the same system."), ("3 & 4", "are equally reliable at all times."), ("3", "“b” is at least as")],
)
def test_a_tie_between_designs_is_no_lead(opening, other, sentence):
    found = opening("[lifetimes]\ncomponents = 4\nrates = [1, 4, 2, 3]", a="1 & 2", b=other)
    assert sentence in found["Comparison"]


def test_runners_up_that_tie_are_all_named(opening):
    found = opening("[lifetimes]\nrate = 1e-6", a="1 & (2 | 3 | 4 | 5)")
    assert found["Weak points"].endswith("would fall by over 99.9%. Next come 2, 3, 4 and 5.")


def test_of_many_systems_the_extremes_are_named_and_the_missing_pairs_admitted(opening):
    found = opening(a="1", b="1 | 2 | 3", c="1 & 2 & 3", d="1 | 2", e="1 & 2")
    assert f"between {1 / 3:.3f} for “c” and {1 + 1 / 2 + 1 / 3:.2f} for “b”" in found["Lifetime"]
    assert found["Comparison"].endswith("The verdicts below compare 1 more pair.")
    assert "compared only with the next" in found["Assumed"]


def test_each_finding_that_ignores_the_links_says_so(opening):
    perfect = "The unreliable links are taken as perfect here."
    found = opening("links = [1, 0.5]", a="1 & 2")
    assert found["Lifetime"].startswith("The mean lifetime is 0.250")
    assert "the mean lifetimes" in found["Assumed"]
    assert found["Weak points"].startswith(perfect)
    found = opening("links = 0.5\n[lifetimes]\nsamples = [[1, 2], [3, 2], [2, 5]]", a="1 & 2")
    assert found["Lifetime"] == f"{perfect} The mean lifetime is 1.67."
    assert "Ageing" not in found


@pytest.mark.parametrize(("repeats", "is_in_doubt"), [(1, True), (100, False)])
def test_a_lead_within_the_sampling_error_is_called_unsettled(opening, repeats, is_in_doubt):
    found = opening(f"[lifetimes]\nsamples = {[[1, 2], [3, 2], [2, 5]] * repeats}", a="1 & 2")
    assert "The component 1 matters most" in found["Weak points"]
    assert ("too few to settle a lead" in found["Weak points"]) == is_in_doubt


@pytest.mark.parametrize("end", [1.5e-9, 1.5e6, 1.5e9, 2.5e15])
def test_the_last_tick_label_of_a_report_figure_is_whole(end):
    with fixed_frames(1):
        ax = new_axes(1, None)
    ax.set(xlim=(0, end), xticks=[0, end])
    picture = imread(BytesIO(rendered(ax.figure, ".png", 100)))
    assert (picture[:, -1] == 1).all()


def test_two_networks_of_one_size_are_not_described_as_one(opening):
    path = '[systems.path]\nedges = [["a", "b"], ["b", "c"], ["c", "d"]]\n'
    star = '[systems.star]\nedges = [["a", "b"], ["a", "c"], ["a", "d"]]\n'
    assert opening(path + star)["System"].startswith("There are 2 systems")


def test_states_that_are_nearly_sure_keep_their_digits(opening):
    system = "[systems.a]\ncapacities = { x = [0, 1234567, 1234568] }\n[state_probabilities]\n"
    found = opening(system + "x = [0, 1e-9, 0.999999999]")
    assert "that is 1.00×10⁻⁹ short of the full 1,234,568" in found["headline"]
    assert found["1,234,568"][0] == "0.9999999990"
    assert opening(system + "x = [0.9998, 0.0001, 0.0001]")["headline"].endswith("down with probability 0.99980.")
