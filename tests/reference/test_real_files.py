"""Real files against xarray's reading of them."""

from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from climinfer.inspection.survey import survey_files
from synthetic import read
from workflow_runner import SHARED, needs_shared

pytestmark = pytest.mark.slow


@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
@pytest.mark.parametrize(
    ("table", "frequency", "files"), [("Amon", "monthly", 270), ("day", "daily", 56)]
)
def test_cmip6_files_join_into_one_series_per_model(table, frequency, files):
    # The package itself is not imported, since that would need its dependencies.
    root = Path(find_spec("esmvaltool_sample_data").origin).parent / "data/timeseries/CMIP6/CMIP"
    expected = defaultdict(list)
    for path in sorted(root.glob(f"*/*/historical/*/{table}/**/*.nc")):
        with xr.open_dataset(path, decode_times=False) as file:
            values = file.ta.isel(plev=1).sortby(["lat", "lon"]).values
        expected[path.relative_to(root).parts[1]].append(values.reshape(len(values), -1))
    level = 92500 if table == "Amon" else 85000
    runs = read(root / f"*/{{model}}/historical/{{member}}/{table}/**/*.nc", select={"plev": level})
    assert sum(map(len, expected.values())) == files
    assert sorted(run.model for run in runs) == sorted(expected)
    for run in runs:
        values = np.concatenate(expected[run.model])
        assert (run.time.frequency, run.warnings) == (frequency, ())
        assert_array_equal(run.load(), np.where(values > 1e19, np.nan, values))


@needs_shared
def test_every_shared_file_reads_or_is_refused_for_its_cause():
    refusals = {
        Path(s.paths[0]).name: s.refusal
        for s in survey_files([f"{SHARED}/data/*/**/*"])
        if s.refusal
    }
    causes = {
        "ta_ps_850.nc": "no latitude and longitude",
        "X-EU.tar.gz": "unpack it",
        "families.csv": "no rows of numbers",
        "genealogy.csv": "no rows of numbers",
        "italy_rx21day_cordex.csv": "they differ in rcm",
        "IPCC-WGI-reference-regions-v4.zip": "unpack it",
    }
    assert refusals.keys() == causes.keys()
    assert all(cause in refusals[name] for name, cause in causes.items())
