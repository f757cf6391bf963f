"""Inputs as users bring them. Each is read rightly, or refused with an option that then reads it."""

import ast
import json
import re
import shlex
import warnings
from pathlib import Path

import pytest

import mssig as ms
from mssig.cli import main

FOLDER = Path(__file__).with_name("cases")
CASES = json.loads((FOLDER / "tables_and_graphs.json").read_text())

pytestmark = pytest.mark.filterwarnings("ignore::mssig.MssigWarning")


def having(key):
    return pytest.mark.parametrize("case", [case for case in CASES if key in case], ids=lambda case: case["file"])


def offered(message):
    """The sets of options that a refusal offers, as keyword arguments."""
    calls = [ast.parse(f"f({text})", mode="eval").body for text in re.findall(r"With (.*?) it is ", str(message))]
    return [{word.arg: ast.literal_eval(word.value) for word in call.keywords} for call in calls]


def results(read, case):
    try:
        return [read(FOLDER / case["file"])]
    except ms.InputError as error:
        assert case.get("may_refuse"), error
        return [read(FOLDER / case["file"], **options) for options in offered(error)]


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return run


@having("signature")
def test_the_command_gives_the_signature(run, case):
    status, out, err = run("signature", FOLDER / case["file"], *case["options"].split(), "--format", "json")
    assert status == 0, err
    assert json.loads(out)["signature"] == case["signature"]


@having("sets")
def test_the_sets_are_read_or_refused_with_the_cause(case):
    if case["sets"] is None:
        with pytest.raises(ms.InputError, match="'/PUMP-B' is a negated event"):
            ms.read_sets(FOLDER / case["file"])
    else:
        assert list(map(frozenset, case["sets"])) in results(ms.read_sets, case)


@having("lifetimes")
def test_the_lifetimes_are_read_or_refused_with_the_cause(case):
    if case["lifetimes"] is None:
        with pytest.raises(ms.InputError, match="lifetime of 'pump' is censored"):
            ms.read_lifetimes(FOLDER / case["file"])
    else:
        assert case["lifetimes"] in [law.samples.tolist() for law in results(ms.read_lifetimes, case)]


@pytest.mark.parametrize("case", [case for case in CASES if case.get("sets", 1)], ids=lambda case: case["file"])
def test_show_knows_what_each_file_is(run, case):
    arguments = ["show", FOLDER / case["file"], *case.get("options", "").split()]
    status, out, err = run(*arguments)
    if status and "--sets cuts" in err:
        arguments += ["--sets", "cuts"]
        status, out, err = run(*arguments)
    if status and case.get("may_refuse"):
        status, out, err = run(*arguments, *shlex.split(re.search("With (.*?) it is ", err)[1]))
    kind = "sets" if "sets" in case else "lifetimes" if "lifetimes" in case else "graph|model"
    assert re.match(rf"input +\S+: ({kind})\n", out), out + err


def test_a_town_is_supplied_from_either_of_two_sources(run):
    _, out, _ = run(
        "signature", FOLDER / "two_sources.csv", "--sources", "well,lake", "--terminals", "town", "--format", "json"
    )
    assert json.loads(out)["signature"] == ["1/3", "2/3", "0"]


def test_an_option_without_effect_names_the_one_that_is_missing(run):
    warnings.simplefilter("always")
    assert "--perfect none" in run("signature", FOLDER / "triangle.csv", "--failing", "both")[2]
