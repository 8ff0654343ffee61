import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from climinfer.core.errors import InputError
from climinfer.prepare.mask import common_mask, masked_like, on_cells
from climinfer.prepare.regrid import regular_grid
from synthetic import monthly_run

GRID = regular_grid((180, 90))


def test_the_common_mask_keeps_cells_that_are_always_valid_everywhere():
    a = monthly_run([[1, nan, 3, 4], [nan] * 4, [1, 2, 3, 4]], GRID, dataset="a")
    b = monthly_run([[5, 6, 7, nan]], GRID, dataset="b")
    mask = common_mask([a, b])
    assert on_cells(b, mask).load().tolist() == [[5, 7]]
    assert mask.warnings == ("a: 25% of its area has gaps and is left out for all",)


def test_an_observed_mask_is_matched_by_date_across_calendars():
    observed = monthly_run([[nan, 0, 0, 0], [0, 0, nan, nan]], GRID, month=2, dataset="observed")
    model = monthly_run(np.arange(12).reshape(3, 4), GRID, calendar="360_day")
    run = masked_like(model, [observed])
    assert_array_equal(run.load(), [[nan, 5, 6, 7], [8, 9, nan, nan]])
    assert "that observed lacks" in run.warnings[0]


def test_masks_need_one_grid_and_a_shared_cell():
    a = monthly_run([[1, 2, nan, nan]], GRID, dataset="a")
    with pytest.raises(InputError, match="add `regrid`"):
        common_mask([a, monthly_run([[1, 2, 3, 4]], regular_grid((90, 180)))])
    with pytest.raises(InputError, match="a, b have no valid cell in common"):
        common_mask([a, monthly_run([[nan, nan, 3, 4]], GRID, dataset="b")])
