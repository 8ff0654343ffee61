import tarfile

import numpy as np
import pytest
from scipy import stats

from climinfer import api
from climinfer.methods.uncertainty.fit import Problem
from climinfer.methods.uncertainty.likelihood import MOST_SKEWNESS
from climinfer.methods.uncertainty.sample import Sample
from workflow_runner import SHARED, needs_shared

pytestmark = [pytest.mark.slow, needs_shared]
DATA = SHARED / "data" / "ensemble"
PERIODS = {"reference_period": [1971, 2000], "scenario_period": [2070, 2099]}


def test_the_skew_likelihood_of_the_alpine_runs_is_that_of_r_mvtnorm():
    labels = {"time": "year", "model": "gcm", "member": "acronym"}
    table = api.files(
        DATA / "alpinesummer.csv.xz", variable="air_temperature", labels=labels, exclude="FIO-ESM"
    )
    result = api.uncertainty(dataset=table, families=DATA / "families.csv", models="lm", **PERIODS)
    data = result.data.isel(case=0)
    groups = (np.unique(data[key], return_inverse=True)[1] for key in ("run_model", "run_family"))
    mean, variance, skewness = stats.skewnorm(3, 2).stats("mvs")
    theta = np.array([mean, 0.36, variance, 0.04, np.cbrt(skewness / MOST_SKEWNESS), 0.81])
    value = Problem.of("skew", Sample(data.anomaly.values, *groups)).evaluate(theta).value
    assert value == pytest.approx(-4696.6639, abs=2e-4)


def test_the_european_archive_is_spliced_and_its_short_runs_are_named(tmp_path):
    with tarfile.open(DATA / "X-EU.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    runs = api.files(
        tmp_path / "**/{institute}_{model}.nc",
        units="K",
        select={"period": "historical"},
        splice={"year": 2015, "select": {"period": "ssp585"}},
    )
    result = api.uncertainty(dataset=runs, models="lmm-family", **PERIODS)
    assert result.summary.estimate["all"][["runs", "models"]].tolist() == [246, 30]
    assert len(result.warnings) < 6 and "TaiESM1/r2i1p1f1" in result.warnings[0]
