from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mssig.remainders import from_remainders


@pytest.mark.parametrize("moduli", [[7], [4, 9, 25], [2**63 - 1, 2**63 - 3, 2**63 - 5]])
@given(data=st.data())
def test_integers_below_the_product_come_back(moduli, data):
    largest = prod(moduli) - 1
    integers = [0, largest, moduli[0] % prod(moduli), *data.draw(st.lists(st.integers(0, largest), max_size=5))]
    remainders = [np.array([x % modulus for x in integers], dtype=np.uint64) for modulus in moduli]
    assert from_remainders(remainders, moduli) == integers


def test_remainders_need_not_be_reduced():
    remainders = [np.array([2 + 3**50, 0], dtype=object), np.array([3 - 5**40, 5], dtype=object)]
    assert from_remainders(remainders, [3, 5]) == [8, 0]
