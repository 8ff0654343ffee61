"""The stages that the demo does not use, on files with a known answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from climinfer.io.results import read_results
from synthetic import field, write_field, write_netcdf
from workflow_runner import climinfer, summary

pytestmark = pytest.mark.slow

STUDY = """\
output: out
datasets:
  observed: {files: observed.nc}
  model: {files: model.nc}
  control: {files: control.nc}
  stations: {files: stations.nc}
analyses:
  masked:
    method: describe
    dataset: model
    prepare: {mask: {like: observed}, space: mean, anomaly: [2000, 2000]}
  drift:
    method: describe
    dataset: model
    prepare: {time: {over: year}, mask: common, detrend: {control: control}}
  points: {method: describe, dataset: model, prepare: {regrid: {to: stations}}}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stages")
    observed, years = field(36), np.arange(36)[:, None, None] // 12
    observed[:12, :2], observed[12:, 2:] = np.nan, np.nan
    write_field(folder / "observed.nc", observed)
    write_field(
        folder / "model.nc", np.array([280.0, 280, 290, 290])[:, None] + years + np.zeros(6)
    )
    write_field(folder / "control.nc", np.full((36, 4, 6), 270.0) + years, year=1851)
    sites = {
        "lat": ("station", [10.0, -40], {"units": "degrees_north"}),
        "lon": ("station", [0.0, -100], {"units": "degrees_east"}),
        "tas": ("time station", np.zeros((36, 2))),
    }
    write_netcdf(
        folder / "stations.nc", sites | {"time": ("time", np.arange(1901, 1937), {"units": "year"})}
    )
    (folder / "study.yaml").write_text(STUDY)
    climinfer("run", "study.yaml", cwd=folder)
    return folder / "out"


def test_an_observed_mask_then_anomalies(out):
    assert_allclose(
        read_results(out / "masked/results.nc").area_mean[0], np.repeat([0, -9, -8], 12), atol=1e-10
    )


def test_control_drift(out):
    assert_allclose(read_results(out / "drift/results.nc").area_mean[0], 285)


def test_stations(out):
    assert float(summary(out / "points")["all", "first"]["estimate"]) == pytest.approx(
        (287.5 + 280) / 2
    )
