"""A result made from another states an error that follows from the one that it was given."""

from fractions import Fraction

import numpy as np
import pytest

import mssig as ms


def true_error(rounded, exact):
    return max(abs(Fraction(x) - y) for x, y in zip(rounded.values.flat, exact.values.flat, strict=True))


@pytest.mark.parametrize(
    "convert, source, terms",
    [
        (ms.signature_from_tail, ms.joint_tail_signature, 4),
        (ms.tail_from_signature, ms.joint_signature, 25),
        (lambda joint: ms.marginal_signature(joint, 2), ms.joint_signature, 5),
        (lambda joint: ms.marginal_signature(joint, 2), ms.joint_tail_signature, 1),
    ],
)
def test_a_conversion_adds_the_errors_of_its_terms(convert, source, terms):
    pair = ms.bridge(), ms.series([1, 2, 4, 5])
    given = source(*pair, exact=False).assign_attrs(error=1e-10, note="mine")
    result = convert(given)
    assert result.attrs == given.attrs | {"error": terms * 1e-10}
    assert given.attrs["error"] == 1e-10


def test_floats_that_state_no_error_are_given_none():
    assert ms.tail_from_signature(np.array([0.5, 0.5])).attrs == {"exact": False}


def test_the_error_of_rounded_levels_covers_every_level():
    # The middle level has by far the largest coefficients, and so the largest error of rounding.
    system = ms.MultistateSystem.from_capacities(dict.fromkeys(range(1, 71), 1), [1, 35, 70])
    rounded = ms.minimal_signature(system, exact=False)
    first_level = ms.minimal_signature(system.decompose()[0], exact=False)
    assert first_level.attrs["error"] < true_error(rounded, ms.minimal_signature(system)) <= rounded.attrs["error"]


def test_a_tail_from_a_sampled_quality_does_not_look_certain():
    # Component 1 is never the first to fail in this sample, though under the law behind it it may be.
    quality = ms.relative_quality(ms.Empirical([[2.0, 1.0], [3.0, 0.5], [4.0, 2.0]]))
    tail = ms.joint_tail_from_quality(quality, ms.series([1]))
    assert tail.values.tolist() == [1, 1, 0]
    assert tail.attrs["samples"] == 3
    assert tail.attrs["standard_error"] == pytest.approx((5 / 7 * 2 / 7 / 7) ** 0.5)
