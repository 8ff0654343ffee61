import numpy as np
import pytest
from scipy import stats

from climinfer.core.noise import red
from climinfer.methods.shared.slow_noise import variance_of_sum
from climinfer.methods.shared.variance import Variance, summed


@pytest.mark.parametrize(("share", "memory"), [(0, 0), (0.3, 0.9), (1, 0.6)])
def test_companions_give_the_true_variance_despite_gaps(share, memory):
    random, steps = np.random.default_rng(0), np.r_[:100, 130:300]
    slow, white = random.normal(size=(2, 41, 300))
    noise = (np.sqrt(share) * red(slow, memory, 1) + np.sqrt(1 - share) * white)[:, steps]
    weights = steps - steps.mean()
    covariance = share * memory ** np.abs(np.subtract.outer(steps, steps)) + (1 - share) * np.eye(
        270
    )
    found = variance_of_sum(weights, noise[0] + weights, weights[:, None], steps, [5 * noise[1:]])
    assert found.value == pytest.approx(weights @ covariance @ weights, rel=0.3)


def test_summed_variances_give_welchs_interval():
    first, second = np.random.default_rng(0).normal(size=(2, 9)) * [[1], [3]]
    total = summed(Variance(values.var(ddof=1) / 9, 8) for values in (first, second))
    expected = stats.ttest_ind(first, second, equal_var=False)
    difference = first.mean() - second.mean()
    assert total.around(difference, 0.95)[1:] == pytest.approx(expected.confidence_interval())
    assert total.p_value(difference) == pytest.approx(expected.pvalue)
