"""The first trials of `held_out.py`, which catch gross faults on real data."""

from itertools import islice

import pandas as pd
import pytest
from scipy import stats

from held_out import CHECKS
from workflow_runner import needs_shared

pytestmark = [pytest.mark.slow, needs_shared]


@pytest.mark.parametrize(
    ("check", "count", "rates"),
    [
        ("compare", 50, {"differs": 0.07}),
        ("extremes", 40, {"factor, ten members": 0.95, "change, given signal": 0.95}),
        ("fingerprint", 15, {"ANT, separable": 0.95, "residual rejected, separable": 0.05}),
        ("trend", 100, {"slope": 0.95}),
        ("uncertainty", 6, {"a new run": 0.95}),
        ("amplitude", 60, {"calibrated": 0.95}),
    ],
)
def test_real_runs_that_are_held_out(check, count, rates):
    trials = pd.DataFrame(islice(CHECKS[check](), count)).astype(float)
    for name, rate in rates.items():
        outcomes = trials[name].dropna()
        assert len(outcomes) > count / 2
        assert stats.binomtest(int(outcomes.sum()), len(outcomes), rate).pvalue > 0.005, name
