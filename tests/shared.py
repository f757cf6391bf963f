"""Other people's fault trees and networks, kept beside the checkout. Tests that need them skip without them."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "shared"


def shared_file(name):
    if not (FOLDER / name).exists():
        pytest.skip(f"{name} is not beside the checkout")
    return FOLDER / name


def expected(name):
    return json.loads(shared_file(f"expected/{name}.json").read_text())
