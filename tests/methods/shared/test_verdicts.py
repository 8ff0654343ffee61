import numpy as np
import pytest

from climinfer.methods.shared.verdicts import Estimate


@pytest.mark.parametrize(
    ("lower", "upper", "simulated", "covariate"),
    [
        (0.5, 1.5, "detected, at a size consistent with the simulated one", "detected"),
        (1.2, 1.5, "detected, and larger than simulated", "detected"),
        (-0.5, 1.5, "not detected", "not detected"),
        (-0.5, 0.5, "not detected, and smaller than simulated", "not detected"),
        (-3, -2, "found with a sign opposite to the simulated one", "found with a negative effect"),
        (2, -1, "not determined by the data", "not determined by the data"),
        (-np.inf, np.inf, "not determined by the data", "not determined by the data"),
        (np.nan, np.nan, "not tested", "not tested"),
    ],
)
def test_every_shape_of_set_has_its_words(lower, upper, simulated, covariate):
    estimate = Estimate(1, lower, upper)
    assert (estimate.verdict(True), estimate.verdict(False)) == (simulated, covariate)
