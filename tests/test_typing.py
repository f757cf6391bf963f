"""The public types, as mypy shows them to a user who writes the code in user_code.py."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from tests import user_code

SAMPLE = Path(user_code.__file__).resolve()
ROOT = SAMPLE.parents[1]
LINES = dict(enumerate(SAMPLE.read_text(encoding="utf-8").splitlines(), 1))
MARK = re.compile(r"# rejected: (.+)$")


@pytest.fixture(scope="module")
def errors():
    """mypy's errors in the sample, by line. It runs in the project's folder, to share the cache of `make lint`."""
    pytest.importorskip("mypy")
    command = [sys.executable, "-m", "mypy", "--output=json", str(SAMPLE)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)
    assert run.returncode == 1, run.stdout + run.stderr  # 1 means that it ran to the end and found errors
    by_line = defaultdict(list)
    for report in map(json.loads, run.stdout.splitlines()):
        if report["severity"] == "error" and Path(report["file"]).name == SAMPLE.name:
            by_line[report["line"]].append(report)
    return by_line


def test_mypy_accepts_the_right_calls_and_rejects_each_mistake(errors):
    # One test, so that workers which share out the tests do not each run mypy.
    surprises = []
    for number, line in LINES.items():
        mark = MARK.search(line)
        expected = {mark[1]} if mark else set()
        found = {error["code"]: error["message"] for error in errors[number]}
        if set(found) != expected:
            surprises.append(f"{SAMPLE.name}:{number}: {line.strip()}\n    mypy says {found or 'nothing'}")
    assert not surprises, "\n".join(surprises)


def test_the_right_calls_return_the_types_that_mypy_infers(monkeypatch, tmp_path):
    def checked(value, expected):
        assert isinstance(value, expected)
        return value

    monkeypatch.setattr(user_code, "assert_type", checked)
    user_code.systems_and_signatures()
    user_code.laws()
    user_code.in_time()
    user_code.at_probabilities()
    user_code.verdicts()
    user_code.files(tmp_path)
