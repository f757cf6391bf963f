"""Ctrl-C, full disks, caps on memory and read-only installations, each in a process of its own."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from mssig.cli.interrupts import interruptibly

PROJECT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full, ulimit -v or signals")

# Says when the gates are being combined, on a formula whose diagram is huge in every order.
COMBINING = """
import random, sys, threading, time
import mssig as ms
from mssig.cli.interrupts import interruptibly

def announce():
    while not any(thread.name == "mssig-gates" for thread in threading.enumerate()):
        time.sleep(0.01)
    print("combining", flush=True)

draw = random.Random(0)
system = ms.System.from_paths([draw.sample(range(90), 3) for _ in range(150)])
threading.Thread(target=announce, daemon=True).start()
"""


def python(*arguments, environment=(), **options):
    options.setdefault("stdout", subprocess.PIPE)
    variables = os.environ | dict(environment)
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=PROJECT, env=variables, stderr=subprocess.PIPE, timeout=200, **options)


@linux_only
@pytest.mark.parametrize(
    ("call", "status"),
    [("sys.exit(interruptibly(lambda: ms.signature(system)))", 130), ("ms.signature(system)", -signal.SIGINT)],
    ids=["command", "script"],
)
def test_ctrl_c_while_gates_are_combined_ends_the_process_cleanly(call, status):
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + COMBINING + call
    with subprocess.Popen([sys.executable, "-c", code], cwd=PROJECT, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"combining\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(100) == status


@pytest.fixture
def usual_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def test_an_interrupt_that_is_swallowed_is_repeated(usual_handler, monkeypatch):
    monkeypatch.setattr("mssig.cli.interrupts._PATIENCE_SECONDS", 0.2)
    reached = []

    def command():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            reached.append("swallowed")
        for _ in range(2000):
            time.sleep(0.01)
        reached.append("ran on")
        return 0

    assert interruptibly(command) == 130
    assert reached == ["swallowed"]


def test_an_interrupt_that_becomes_another_error_is_still_an_interrupt(usual_handler):
    def command():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise SystemError from None

    assert interruptibly(command) == 130
    with pytest.raises(ZeroDivisionError):
        interruptibly(lambda: 1 // 0)


def test_ctrl_c_stops_a_loop_in_parts_and_leaves_no_thread():
    from mssig.diagrams.compiled import in_parts

    started = []

    def part(start, stop):
        started.append(start)
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt
        time.sleep(0.05)

    threads = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        in_parts(part, (), 10_000, work=1e15)
    assert len(started) < 10_000
    assert set(threading.enumerate()) <= threads


@linux_only
@pytest.mark.parametrize("arguments", [["signature", "data/bridge.toml"], ["--version"]])
def test_output_to_a_full_disk_is_a_clear_error(arguments):
    with Path("/dev/full").open("w") as full:
        run = python("-m", "mssig", *arguments, stdout=full)
    assert run.returncode == 2
    assert run.stderr == b"mssig: error: The output could not be written: No space left on device.\n"


@pytest.mark.parametrize("name", ["csv", "latex", "json"])
def test_formats_for_programs_are_utf8_in_any_locale(name):
    code = (
        "from mssig.cli.answer import Answer, Table; from mssig.cli.options import Format, Output\n"
        f"Answer({{}}, [Table('', ['part'], [['泵']])]).show(Output(Format.{name}))\n"
        "import sys; print(sys.stdout.encoding)"
    ).encode("ascii", "backslashreplace")
    printed = python("-c", code.decode(), environment={"PYTHONIOENCODING": "latin-1"}).stdout.decode("utf-8")
    assert printed.endswith("utf-8\n")
    assert name == "json" or "泵" in printed


@linux_only
def test_a_loop_of_small_formulas_runs_under_a_cap_on_memory():
    code = """
import resource, psutil, mssig as ms
ms.signature(ms.System.from_expression("1 & 2"))
process = psutil.Process()
threads = process.num_threads()
resource.setrlimit(resource.RLIMIT_AS, (process.memory_info().vms + 200 * 2**20,) * 2)
for i in range(500):
    assert ms.signature(ms.System.from_expression(f"1 & 2 | 3 & {4 + i}")).sum() == 1
    assert process.num_threads() <= threads
"""
    run = python("-c", code)
    assert run.returncode == 0, run.stderr


@linux_only
def test_a_cap_that_leaves_no_room_for_the_compiler_gives_a_count_or_a_refusal():
    code = """
import math, resource, psutil, pytest, mssig as ms
ms.signature(ms.consecutive(2, 5))
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 200 * 2**20,) * 2)
assert ms.path_counts(ms.k_out_of_n(250, 500)).sel(size=300) == math.comb(500, 300)
with pytest.raises(ms.TooLargeError, match="ulimit -v"):
    ms.estimate_signature(ms.System.from_graph([[0, 1], [1, 0]]))
"""
    run = python("-c", code)
    assert run.returncode == 0, run.stderr


def test_loops_compile_where_no_cache_can_be_written(tmp_path):
    # A file stands where each folder for the cache would go, which stops even the superuser.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    script = tmp_path / "script.py"
    script.write_text("from mssig.diagrams.compiled import kernel\n@kernel\ndef f(x): return x + 1\nprint(f(1))")
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    run = python(script, environment=places | {"PYTHONPATH": str(PROJECT)})
    assert run.stdout == b"2\n", run.stderr
