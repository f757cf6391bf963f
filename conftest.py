"""Settings shared by the tests and by the examples in the docstrings."""

import os
import shutil
import sys

import pytest
from hypothesis import HealthCheck, settings

import mssig

os.environ.setdefault("MPLBACKEND", "Agg")

_untimed = {"deadline": None, "database": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("seeded", derandomize=True, max_examples=40, **_untimed)
settings.register_profile("thorough", derandomize=False, max_examples=500, **_untimed)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    doctest_namespace["ms"] = mssig


@pytest.fixture(autouse=True)
def _working_folder(request, monkeypatch):
    """Tests and examples name files such as data/plant.toml. What an example writes goes to a folder of its own."""
    folder = request.config.rootpath
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(request.config.rootpath / "data", folder / "data")
    monkeypatch.chdir(folder)


@pytest.fixture(autouse=True)
def _no_figure_stays_open():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
