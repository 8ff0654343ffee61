import csv

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from climinfer.core.errors import InputError
from climinfer.io.grids import Space
from climinfer.io.labelled import on_space, space_coordinates
from climinfer.io.results import read_results
from climinfer.io.store import Product, read_product, write_product
from climinfer.io.summary import Row, write_summary
from climinfer.prepare.regrid import regular_grid
from synthetic import field, monthly_run, read_one, write_field


def test_an_index_points_to_the_raw_values_and_does_not_copy_them(tmp_path):
    values = field(6000)
    run = read_one(write_field(tmp_path / "raw.nc", values)).keep(np.array([1, 7]))
    write_product(tmp_path / "index.nc", Product((run,)))
    assert (tmp_path / "index.nc").stat().st_size < values.nbytes / 10
    assert_array_equal(
        read_product(tmp_path / "index.nc").runs[0].load(), values.reshape(6000, -1)[:, [1, 7]]
    )


def test_work_files_keep_runs_whole_when_their_folder_moves(tmp_path):
    runs = [monthly_run(field(5 + k, k), regular_grid((45, 60)), model=f"m'{k}é") for k in range(3)]
    runs.append(monthly_run([[1, np.nan]]).warning("odd"))
    write_product(tmp_path / "old" / "a.nc", Product(tuple(runs)))
    view = [run.take(np.array([0])) for run in read_product(tmp_path / "old" / "a.nc").runs]
    write_product(tmp_path / "old" / "b.nc", Product(tuple(view)))
    (tmp_path / "old").rename(tmp_path / "new")
    for before, after in zip(runs, read_product(tmp_path / "new" / "b.nc").runs, strict=True):
        assert (after.name, after.warnings) == (before.name, before.warnings)
        assert_array_equal(after.load(), before.load()[:1])


def test_fields_across_greenwich_get_continuous_longitudes():
    grid = regular_grid(10)
    space = Space(grid, np.flatnonzero((np.abs(grid.lat) < 10) & np.isin(grid.lon, [5, 15, 345])))
    labelled = space_coordinates(space).assign(x=on_space(space, [], space.lon))
    assert labelled.lon.values.tolist() == [-15, -5, 5, 15]
    assert_array_equal(labelled.x.sel(lat=5), [345, np.nan, 5, 15])
    assert labelled.lon_bnds.values[0].tolist() == [-20, -10]


def test_names_cannot_start_a_formula_but_numbers_keep_their_sign(tmp_path):
    write_summary(tmp_path / "s.csv", [Row('=A1,"x"', "q", -1.5, p_value=np.nan)])
    header, row = csv.reader((tmp_path / "s.csv").read_text().splitlines())
    assert ",".join(header) == "subject,quantity,estimate,lower,upper,level,p_value,units,note"
    assert row == ['\'=A1,"x"', "q", "-1.5", "", "", "", "", "", ""]


def test_results_of_an_unknown_format_are_refused(tmp_path):
    xr.Dataset(attrs={"climinfer_format": 99}).to_netcdf(tmp_path / "r.nc")
    with pytest.raises(InputError, match=r"is in format 99.*install a later release"):
        read_results(tmp_path / "r.nc")
