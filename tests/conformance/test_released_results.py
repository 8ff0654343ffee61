"""A result of each released method on the synthetic archive, as the code of d363dde stored it."""

import tarfile
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from climinfer import api
from climinfer.study.registry import METHODS
from wording import assert_readable

pytestmark = pytest.mark.slow

ARCHIVE = Path(__file__).with_name("synthetic_format_1.tar.xz")
with tarfile.open(ARCHIVE) as archive:
    ANALYSES = [name for name in archive.getnames() if "/" not in name]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format_1")
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="data")
    return folder


def test_every_released_method_is_still_registered(stored):
    released = {api.load(stored / analysis).method for analysis in ANALYSES}
    assert len(released) == 12 and released <= set(METHODS)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_result_of_format_1_opens_whole(stored, analysis):
    result = api.load(stored / analysis)
    before = xr.load_dataset(stored / analysis / "results.nc", decode_times=False)
    assert before.attrs["climinfer_format"] == 1
    for name, variable in before.variables.items():
        assert result.data[name].variable.equals(variable), name
    rows = pd.read_csv(stored / analysis / "summary.csv", index_col=["subject", "quantity"])
    numbers = ["estimate", "lower", "upper", "p_value"]
    found = result.summary.loc[rows.index, numbers].to_numpy()
    assert found == pytest.approx(rows[numbers].to_numpy(), rel=1e-8, nan_ok=True)
    for sentence in (result.findings.sentence, *result.findings.details):
        assert_readable(sentence)
    assert result.figures()
