import subprocess
import sys

import pytest

import mssig as ms
from mssig.testing import find_counterexample


def test_a_three_component_system_loses_ifr():
    assert find_counterexample(ms.preserves) == (ms.System.from_expression("1 | 2 & 3"),)


def test_st_does_not_imply_hr():
    a, b = find_counterexample(lambda a, b: not ms.is_smaller(a, b, "st") or ms.is_smaller(a, b, "hr"))
    assert ms.is_smaller(a, b, "st")
    assert not ms.is_smaller(a, b, "hr")


def test_the_dual_has_the_reversed_signature():
    assert find_counterexample(lambda s: (ms.signature(s.dual()).values == ms.signature(s).values[::-1]).all()) is None


def test_every_tuple_is_tried_once_and_smallest_first():
    seen = []
    assert find_counterexample(lambda a, b: not seen.append((a, b)), max_components=3) is None
    assert len(set(seen)) == len(seen) == (1 + 2 + 5) ** 2
    sizes = [(max(a.n, b.n), a.n + b.n) for a, b in seen]
    assert sizes == sorted(sizes)


def test_a_failed_assertion_refutes():
    def claim(system):
        assert system.n < 2
        return True

    assert find_counterexample(claim) == (ms.series(2),)


@pytest.mark.parametrize("claim", [lambda s: None, ms.quick_ifr_test, ms.signature, lambda: True, "claim"])
def test_a_claim_without_a_truth_value_is_refused(claim):
    with pytest.raises(ms.InputError, match="The claim must"):
        find_counterexample(claim)


def test_a_search_past_the_limit_says_how_far_it_got():
    with ms.set_limits(function_calls=100), pytest.raises(ms.TooLargeError, match="fewer than 4 components"):
        find_counterexample(lambda a, b: True)


def test_only_the_strategies_need_hypothesis():
    script = (
        "import sys; sys.modules['hypothesis'] = None\n"
        "from mssig import testing\n"
        "print(testing.find_counterexample(lambda s: s.n < 2))\n"
        "testing.systems"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "(ms.System.from_paths([[1, 2]]),)\n"
    assert "mssig[testing]" in done.stderr.splitlines()[-1]
