"""A part of the calibration: one case of each kind."""

import numpy as np
import pytest
from scipy import stats

from tests.lifetimes.calibration.cases import CASES
from tests.lifetimes.calibration.comparison import entries, references
from tests.lifetimes.calibration.families import DENSITIES, SURVIVALS

SAMPLE = [
    "margin fisk(10,)",  # its formula subtracts
    "margin burr12(10, 4)",  # so does that of its lower tail
    "margin arcsine()",  # singular at both ends
    "margin triang(0.5,)",
    "margin lomax(0.8,)",
    "margin weibull_min(20,)",
    "shifted weibull_min(0.3,)",
    "own lomax by density",
    "own lomax by cdf",
    "system bounded, two fail",
    "system clayton -0.9, parallel",
    "system gumbel 3, parallel of 7",
    "system load sharing 0.01, two fail",
]


@pytest.mark.parametrize("name", SAMPLE)
def test_stated_errors_are_true_and_of_use(name):
    case = CASES[name]()
    found = list(entries(case, *references(case, levels=(1e-30, 1e-9))))
    assert len(found) >= 19
    assert [entry for entry in found if not (entry.is_true and entry.is_tight)] == []


def test_every_family_that_has_an_end_without_shapes_is_calibrated():
    families = [family for family in vars(stats).values() if isinstance(family, stats.rv_continuous)]
    with_an_end = {family.name for family in families if np.isfinite([family.a, family.b]).any()}
    assert with_an_end - {"trapz"} <= SURVIVALS.keys() | DENSITIES.keys()
