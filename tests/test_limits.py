import io
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import mssig as ms
from mssig import limits, progress

BRIDGE = Path(__file__).parents[1] / "data/bridge.toml"


def grid():
    return ms.System.from_graph(nx.grid_2d_graph(5, 5))


def crossed_pairs():
    return ms.System.from_paths([[i, (7 * i + 3) % 40, (11 * i + 5) % 40] for i in range(40)])


@pytest.mark.parametrize(
    ("name", "value", "work"),
    [
        ("components", 10, lambda: ms.series(11)),
        ("function_calls", 100, lambda: ms.signature(ms.System.from_function(bool, 8))),
        ("bdd_nodes", 100, lambda: ms.signature(crossed_pairs())),
        ("diagram_width", 10, lambda: ms.signature(grid())),
        ("diagram_nodes", 100, lambda: ms.signature(grid())),
        ("tensor_entries", 10, lambda: ms.joint_signature(ms.bridge(), ms.bridge())),
        ("operations", 10, lambda: ms.barlow_proschan(ms.bridge())),
        ("memory", 1000, lambda: ms.signature(grid())),
    ],
)
def test_a_limit_says_how_to_raise_it_and_the_work_succeeds_without_it(name, value, work):
    with ms.set_limits(**{name: value}), pytest.raises(ms.TooLargeError, match=f"MSSIG_LIMIT_{name.upper()}"):
        work()
    assert work() is not None


def test_the_environment_sets_a_limit_and_the_program_overrides_it(monkeypatch):
    monkeypatch.setenv("MSSIG_LIMIT_COMPONENTS", "1e3")
    assert ms.get_limits()["components"] == 1000
    with ms.set_limits(components=5):
        assert ms.get_limits()["components"] == 5
    assert ms.get_limits()["components"] == 1000


def test_a_misspelt_limit_gets_a_suggestion():
    with pytest.raises(ms.InputError, match="Did you mean 'memory'"):
        ms.set_limits(memroy=10)


@pytest.mark.parametrize(
    "work",
    [
        lambda: ms.signature(ms.System.from_graph(nx.complete_graph(40))),
        lambda: ms.joint_relative_quality(ms.Exponential(range(1, 31))),
    ],
    ids=["complete graph", "dense q"],
)
def test_what_cannot_fit_is_refused(work):
    with pytest.raises(ms.TooLargeError, match="past the limit"):
        work()


@pytest.mark.parametrize("terminal", [True, False])
def test_slow_work_shows_a_bar_only_on_a_terminal(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("TTY_INTERACTIVE", "1")
    ms.estimate_signature(ms.bridge(), seed=0)
    assert ("Sampling" in screen.getvalue()) == terminal


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import mssig", "numpy xarray scipy numba matplotlib networkx flint oxidd typer"),
        ("from mssig.cli import main; main(['--help'])", "numpy xarray scipy numba matplotlib networkx flint oxidd"),
        ("import mssig as ms; ms.signature(ms.bridge())", "scipy.stats numba matplotlib networkx"),
        (f"from mssig.cli import main; main(['signature', {str(BRIDGE)!r}])", "scipy.stats numba matplotlib networkx"),
    ],
    ids=["import", "help", "small problem", "small command"],
)
def test_heavy_libraries_load_only_when_needed(code, absent):
    check = f"{code}; import sys; print([name for name in {absent.split()} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).splitlines()[-1] == "[]"


@pytest.mark.parametrize(
    ("membership", "kind", "cap_file", "top", "groups"),
    [
        ("0::/jobs/one", "cgroup2", "memory.max", "/", ["jobs/one", "jobs", "."]),
        ("4:cpu,memory:/jobs/one", "cgroup", "memory.limit_in_bytes", "/", ["jobs/one", "jobs", "."]),
        ("4:memory:/jobs/one", "cgroup", "memory.limit_in_bytes", "/jobs", ["one", "."]),
        ("0::/elsewhere", "cgroup2", "memory.max", "/jobs", ["."]),
    ],
)
def test_the_caps_are_those_of_the_own_control_group_and_above(tmp_path, membership, kind, cap_file, top, groups):
    mounted = tmp_path / "groups"
    for cap, group in enumerate(["sibling", *groups]):
        (mounted / group).mkdir(parents=True, exist_ok=True)
        (mounted / group / cap_file).write_text(f"{cap}\n")
    (tmp_path / "cgroup").write_text(f"5:pids:/sibling\n{membership}\n")
    (tmp_path / "mountinfo").write_text(f"1 0 0:1 / / rw - ext4 a rw\n2 1 0:2 {top} {mounted} rw - {kind} a rw\n")
    assert list(limits._control_group_caps(tmp_path)) == list(range(1, len(groups) + 1))
    (mounted / groups[0] / cap_file).write_text("max\n")
    assert list(limits._control_group_caps(tmp_path)) == list(range(2, len(groups) + 1))


def test_a_control_group_bounds_the_memory_limit(monkeypatch):
    monkeypatch.setattr(limits, "_control_group_caps", lambda _: [10**15, 1])
    assert ms.get_limits()["memory"] == 0
