import json

import pytest

import mssig as ms
from mssig.cli import main


@pytest.fixture
def ageing(tmp_path, capsys):
    def ageing(law, *options):
        ms.write_model(ms.Model({"pair": ms.parallel(2)}, lifetimes=law), tmp_path / "pair.toml")
        assert main(["ageing", str(tmp_path / "pair.toml"), *options]) == 0
        return capsys.readouterr().out

    return ageing


def test_the_verdicts_under_the_law_stand_beside_the_iid_ones(ageing):
    answer = json.loads(ageing(ms.Exponential([1, 2]), "--format", "json"))
    assert answer["IFR"]["holds"]
    assert [name for name, verdict in answer["under_law"].items() if verdict["holds"]] == ["IFRA", "NBU", "DRHR"]


def test_iid_sets_the_law_aside(ageing):
    iid = ageing(ms.Exponential([1, 2]), "--iid")
    assert "law" not in iid
    assert ageing(ms.Exponential([1, 2])).startswith(iid)


@pytest.mark.parametrize("form", ["csv", "latex"])
def test_a_law_in_the_model_adds_no_second_table_for_programs(ageing, form):
    assert ageing(ms.Exponential([1, 2]), "--format", form) == ageing(None, "--format", form)


def test_a_law_that_an_option_names_has_its_own_table(ageing, tmp_path):
    ms.Exponential([1, 2]).sample(200, seed=0).to_pandas().to_csv(tmp_path / "times.csv", index=False)
    _, under_law = ageing(None, "--format", "csv", "--lifetimes", str(tmp_path / "times.csv")).split("\n\n")
    assert under_law.startswith("system,class,holds,reason")


def test_a_law_without_times_leaves_a_note(ageing):
    assert "no times" in ageing(ms.FailureOrder({(1, 2): 1}))
