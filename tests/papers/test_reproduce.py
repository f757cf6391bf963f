import csv
import io
import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import mssig as ms
from mssig.cli import main
from mssig.papers import communication, definitions
from mssig.papers.claims import Claim, Status
from mssig.papers.evidence import Family
from mssig.papers.index import PAPERS, find_paper
from tests.shared import FOLDER

MANUAL = (Path(__file__).parents[2] / "docs/papers.md").read_text(encoding="utf-8")
NUMBERED = {
    "triantafyllou": {"Proposition": 7},
    "marichal": {"Proposition": 4, "Theorem": 3, "Definition": 2},
    "sadegh": {"Lemma": 5, "Theorem": 1, "Definition": 1, "Remark": 2, "Example": 1},
}
MISPRINTS = {
    "Failure rate",
    "Example: the bridge's third failure",
    "Proposition 1",
    "Mean residual life",
    "Proposition 5",
    "Example: consecutive-2-out-of-n:F, the ratio",
    "Theorem 2, the lifetimes",
}


def without_hypothesis(folder, *arguments, seed):
    """The command in a process of its own, away from the checkout."""
    script = "import sys; sys.modules['hypothesis'] = None; from mssig.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, "reproduce", *arguments, "--format", "json"]
    environment = os.environ | {"PYTHONHASHSEED": str(seed)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, ""), re.findall(r'"item": [^{]*MISMATCH[^{]*', done.stdout)
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    return without_hypothesis(tmp_path_factory.mktemp("elsewhere"), seed=1)


@pytest.fixture
def only(monkeypatch):
    """Replace the claims of every paper."""
    return lambda *claims: monkeypatch.setattr(type(PAPERS[0]), "claims", lambda paper: list(claims))


def named(paper, item):
    (claim,) = (claim for claim in find_paper(paper).claims() if claim.item == item)
    return claim


def test_every_claim_is_confirmed_or_says_why_it_cannot_be(everything, tmp_path):
    """One test, so that parallel workers do not each run the whole command."""
    claims = [claim for paper in everything["papers"] for claim in paper["claims"]]
    assert everything["confirmed"]
    assert +Counter(everything["counts"]) == Counter(claim["status"] for claim in claims)
    for claim in claims:
        assert claim["status"] != Status.mismatch
        assert claim["reason"] if claim["status"] == Status.not_checkable else claim["value"]
    corrected = [claim for claim in claims if claim["status"] == Status.corrected]
    assert {claim["item"] for claim in corrected} == MISPRINTS
    assert all(claim["corrected"] and claim["corrected_value"] != claim["value"] for claim in corrected)
    for paper in everything["papers"]:
        counts = Counter(claim["status"] for claim in paper["claims"])
        assert f"| `{paper['name']}` | {' | '.join(str(counts[status]) for status in list(Status)[:3])} |" in MANUAL
    assert without_hypothesis(tmp_path, "4", seed=2)["papers"] == everything["papers"][3:]


@pytest.mark.parametrize("paper", NUMBERED)
def test_every_numbered_result_is_listed(paper):
    numbered = {f"{kind} {i}" for kind, last in NUMBERED[paper].items() for i in range(1, last + 1)}
    items = [claim.item for claim in find_paper(paper).claims()]
    assert len(set(items)) == len(items)
    assert {found[0] for item in items if (found := re.match(r"[A-Z]\w+ \d", item))} == numbered
    for text in FOLDER.glob(f"papers/{find_paper(paper).number:03}_*"):
        headings = r"\*\*((?:Proposition|Theorem|Lemma|Corollary|Definition|Remark|Example) \d+)"
        assert set(re.findall(headings, text.read_text(encoding="utf-8"))) <= numbered


def test_the_manual_lists_every_misprint():
    corrected = {claim.item for paper in PAPERS for claim in paper.claims() if claim.corrected}
    assert set(re.findall(r"^### \w+(?: et al\.)?, (.*)", MANUAL, re.M)) == corrected == MISPRINTS


def test_a_wrong_claim_makes_the_command_fail(only, capsys):
    def check():
        systems = Family("two systems", [(ms.bridge(),), (ms.series(2),)])
        return systems.identity(lambda system: (definitions.signature(system), ms.signature(system.dual())))

    only(Claim("Conjecture", "A system and its dual have one signature.", check), named("1", "Proposition 2"))
    assert main(["reproduce", "1"]) == 1
    printed = " ".join(capsys.readouterr().out.split())
    assert "Conjecture: MISMATCH" in printed and "they are (1, 0) and (0, 1)" in printed
    assert printed.endswith("2 claims: 1 confirmed, 1 MISMATCH. MISMATCH in triantafyllou: Conjecture")


def test_a_wrong_library_makes_the_command_fail(only, monkeypatch):
    only(named("1", "Signature by orders"))
    right = ms.signature
    monkeypatch.setattr(ms, "signature", lambda system: right(system.dual()))
    assert main(["reproduce", "1"]) == 1


def test_a_check_that_raises_is_a_mismatch_and_the_rest_still_run(only, capsys):
    only(Claim("Broken", "Anything.", lambda: ms.series(0)), named("3", "Equation (6)"))
    assert main(["reproduce", "3", "--format", "json"]) == 1
    first, second = json.loads(capsys.readouterr().out)["papers"][0]["claims"]
    assert (first["status"], second["status"]) == ("MISMATCH", "confirmed")
    assert first["value"].startswith("The check raised InputError")


def test_each_format_shows_both_forms_of_a_misprint(only, capsys, monkeypatch):
    claim = named("1", "Example: the bridge's third failure")
    only(claim, named("1", "Further conditions"))
    monkeypatch.setenv("COLUMNS", "60")
    texts = {}
    for form in ("table", "csv", "latex"):
        assert main(["reproduce", "1", "--format", form]) == 0
        texts[form] = capsys.readouterr().out
    assert max(map(len, texts["table"].splitlines())) <= 60
    assert all(part in " ".join(texts["table"].split()) for part in (claim.printed, claim.corrected, "Reason:"))
    first, second = csv.DictReader(io.StringIO(texts["csv"]))
    assert (first["printed"], first["corrected"], second["status"]) == (claim.printed, claim.corrected, "not checkable")
    assert r"\{1,2\}" in texts["latex"] and r"\{1,4\}" in texts["latex"]


@pytest.mark.parametrize(
    ("name", "number"),
    [("TRIANTAFYLLOU", 1), ("001", 1), ("Marichal", 2), ("2", 2), ("communication", 3), ("Sadegh", 4), ("khanjari", 4)],
)
def test_a_paper_is_known_by_its_author_or_its_number(name, number):
    assert find_paper(name).number == number


@pytest.mark.parametrize("name", ["", "0", "5", "samaniego"])
def test_any_other_name_is_refused_with_the_list(name, capsys):
    assert main(["reproduce", name]) == 2
    out, err = capsys.readouterr()
    assert not out and "1 or triantafyllou, 2 or marichal, 3 or communication, 4 or sadegh" in err


def test_the_networks_are_those_of_the_model_file():
    model = ms.read_model("data/two-networks.toml")
    assert {name: communication.network(name) for name in model.systems} == model.systems
    assert {name: tuple(members) for name, members in model.types.items()} == communication.TYPES
