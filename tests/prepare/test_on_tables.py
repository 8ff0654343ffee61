"""Spatial keys on data without positions, and means over stations that come and go."""

import numpy as np
import pytest

from climinfer import api
from climinfer.core.errors import InputError
from synthetic import warned, yearly

VALUES = np.random.default_rng(0).normal([280, 290, 300], size=(30, 3))
TABLE = yearly(VALUES, site=["WCE", "NEU", "SEU"]).assign_attrs(long_name="temperature")


def mean(data=TABLE, **prepare):
    return api.describe(dataset=data, prepare=prepare).summary.estimate["all", "mean"]


def test_a_named_region_takes_the_column_of_its_name():
    assert mean(region="neu") == pytest.approx(VALUES[:, 1].mean())
    assert mean(space={"regions": ["NEU", "SEU"]}) == pytest.approx(VALUES[:, 1:].mean())


@pytest.mark.parametrize(
    "prepare",
    [
        {"region": "EAS"},
        {"region": {"name": "NEU", "surface": "land"}},
        {"region": {"lat": [0, 30]}},
        {"regrid": {"resolution": 5}},
        {"space": {"zonal": [-90, 0, 90]}},
        {"space": {"laplacians": 2}},
    ],
)
def test_a_step_that_acts_on_nothing_is_refused(prepare):
    with pytest.raises(InputError, match=f"`{next(iter(prepare))}` in `prepare` applies to none"):
        mean(**prepare)


def test_a_mean_of_columns_is_not_passed_over():
    with pytest.raises(InputError, match="`space` in `prepare` applies to none"):
        api.extremes(
            observed=TABLE, signals={"G": {"given": TABLE[:, 0]}}, prepare={"space": "mean"}
        )


def test_masks_act_on_columns():
    gappy = TABLE.copy()
    gappy[:10, 2] = np.nan
    assert mean(gappy, mask="common") == pytest.approx(VALUES[:, :2].mean())
    assert mean(mask={"like": gappy}) == pytest.approx(float(gappy.mean("site").mean()))


@pytest.mark.parametrize("prepare", [{}, {"space": "mean"}, {"anomaly": True}])
def test_one_year_with_one_station_is_warned_of(prepare):
    stations = TABLE.assign_coords(lat=("site", [40.0, 50, 60]), lon=("site", [0.0, 10, 20])).copy()
    assert not api.describe(dataset=stations, prepare=prepare).warnings
    stations[13, :2] = np.nan
    result = api.describe(dataset=stations, prepare=prepare)
    assert warned(result, "stations with data change with time, from 1 (1964) to 3")
