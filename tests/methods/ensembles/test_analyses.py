import numpy as np
import pytest

from climinfer import api
from climinfer.core.errors import InputError
from synthetic import warned, yearly

PERIODS = {"reference_period": [1951, 1970], "scenario_period": [1991, 2010]}
RAMP = (np.arange(60) - 9.5)[:, None, None] / 40


def ensemble(changes, members=2, noise=0.3):
    weather = np.random.default_rng(0).normal(0, noise, (60, len(changes), members))
    return yearly(10 + RAMP * np.array(changes)[:, None] + weather, dims=("model", "member"))


def test_changes_and_their_summaries():
    data = ensemble([1, 2, 3, 6], noise=0)
    data[:, 3, 1] = np.nan
    result = api.projections(dataset=data, percent=["tas"], **PERIODS)
    rows, changes = result.summary.estimate, [1, 1, 2, 2, 3, 3, 6]
    expected = [7, np.mean(changes), 3, np.std(changes, ddof=1), 1.5]
    assert rows["tas"][["runs", "mean", "mean_of_models", "sd", "q25"]].tolist() == pytest.approx(
        expected
    )
    assert rows["tas_percent", "max"] == pytest.approx(60)
    assert "each model counted once, the mean is 3" in result.findings.sentence


def test_a_run_that_ends_early_is_named():
    data = ensemble([1, 2, 3, 4])
    data[45:, 2, 1] = np.nan
    assert warned(api.projections(dataset=data, **PERIODS), "not covering 1991 to 2010", "m2/m1")
    assert warned(api.trend(dataset=data), "m2/m1 cover fewer years")


def test_select_finds_groups_and_obeys_pins():
    data = ensemble([0, 0.1, 0.2, 5, 5.1, 5.2, 10, 10.1, 10.2], 1, 0.01)
    rows = api.select(dataset=data, clusters=3, pin="m7", bar="m0/m0", **PERIODS).summary.estimate
    chosen = rows.xs("selected", level="quantity")
    assert [name[:2] for name in chosen.index[chosen == 1]] == ["m1", "m4", "m7"]
    with pytest.raises(InputError, match="m77"):
        api.select(dataset=data, pin="m77", **PERIODS)


def test_what_cannot_be_estimated_is_named(tmp_path):
    (tmp_path / "f.csv").write_text("model,family\nm0,a\nm1,a\nm2,b\nm3,b\n")
    data = ensemble([1, 5, 1, 5, 3], members=1)
    result = api.uncertainty(dataset=data, families=tmp_path / "f.csv", **PERIODS)
    assert warned(result, "having no family", "m4")
    assert warned(result, "`sd_member` cannot be estimated")
    assert warned(result, "`sd_family` is estimated at zero", "lmm-family")
    changes = data[40:].mean("year") - data[:20].mean("year")
    assert result.summary.estimate["lm", "change"] == pytest.approx(float(changes.mean()))
    assert result.summary.estimate["lm", "sd_model"] == pytest.approx(
        float(changes.std(ddof=1)), rel=1e-4
    )


def test_too_few_models_are_refused():
    with pytest.raises(InputError, match="fewer than 3 models"):
        api.uncertainty(dataset=ensemble([1, 2]), **PERIODS)
