import subprocess
import sys
from random import Random

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import mssig as ms
from mssig import testing

FIRST_TEST = """
import sys
from hypothesis import given, settings
import mssig as ms
from mssig import testing

@settings(deadline=None, database=None, max_examples=20)
@given(testing.system_pairs())
def test(pair):
    before = set(sys.modules)
    ms.joint_signature(*pair).sum("k2"), ms.signature(pair[0]), ms.is_smaller(*pair), ms.preserves(pair[0] & pair[1])
    late.update(set(sys.modules) - before)

late = set()
test()
print(sorted(late))
"""


def test_the_first_example_of_a_fresh_process_imports_nothing():
    assert subprocess.run([sys.executable, "-c", FIRST_TEST], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize("seed", range(3))
def test_a_system_that_loses_ifr_shrinks_to_three_components(seed):
    options = settings(max_examples=500, phases=[Phase.generate, Phase.shrink])
    found = find(
        testing.systems(max_components=8), lambda s: not ms.preserves(s), settings=options, random=Random(seed)
    )
    assert found.n == 3


@given(st.data(), st.integers(1, 5), st.integers(0, 3))
def test_sizes_stay_within_their_bounds(data, least, more):
    bounds = {"min_components": least, "max_components": least + more}
    coherent = data.draw(testing.coherent_systems(**bounds))
    first, second = data.draw(testing.system_pairs(**bounds))
    assert coherent.is_coherent
    assert first.components == second.components
    for system in (
        coherent,
        first,
        data.draw(testing.systems(**bounds)),
        data.draw(testing.multistate_systems(**bounds)),
    ):
        assert least <= system.n <= least + more
        assert system.components == tuple(range(1, system.n + 1))


def test_every_structure_of_three_components_comes_up():
    seen = set()

    @settings(max_examples=400)
    @given(testing.systems(min_components=3, max_components=3))
    def collect(system):
        seen.add(system)

    collect()
    assert len(seen) == 18  # Dedekind's number, without the two constants
