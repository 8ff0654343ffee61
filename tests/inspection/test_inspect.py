from itertools import product
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML

from climinfer.inspection.text import inspection_text
from climinfer.io.dataset import open_dataset
from climinfer.io.settings import Dataset
from synthetic import LON, field, write_field
from workflow_runner import climinfer


def entries(done):
    return list(YAML(typ="safe").load(done.stdout)["datasets"].values())


def test_the_entry_for_a_tree_reads_it_back(tmp_path):
    names = [("A", "r1i1p1f1"), ("A", "r2i1p1f1"), ("B-1", "r1i1p1f2")]
    for model, member in names:
        for year in (2000, 2002):
            write_field(
                tmp_path / f"cmip/{model}/{member}/tas_{model}_{member}_{year}.nc", field(), year
            )
    (entry,) = entries(climinfer("inspect", "cmip", cwd=tmp_path))
    runs = open_dataset("d", Dataset(**entry), tmp_path)
    assert [(run.model, run.member, len(run.time)) for run in runs] == [
        (*name, 48) for name in names
    ]


def test_oddities_are_told_and_bad_files_refused(tmp_path):
    write_field(tmp_path / "celsius.nc", field() - 273)
    (tmp_path / "cut.nc").write_bytes((tmp_path / "celsius.nc").read_bytes()[:3000])
    (tmp_path / "t.csv").write_text("year,t\n1990,1.5\n1991,-999\n1993,2\n")
    done = climinfer("inspect", "celsius.nc", "cut.nc", "t.csv", cwd=tmp_path, check=False)
    assert done.returncode == 1
    assert "cut.nc: the file is truncated" in done.stdout
    assert "absent between 1991 and 1993" in done.stdout
    assert any("odd:" in line and "celsius.nc" in line for line in done.stdout.splitlines())
    (table,) = (entry for entry in entries(done) if entry["files"] == "t.csv")
    np.testing.assert_array_equal(
        open_dataset("d", Dataset(**table), tmp_path)[0].load().ravel(), [1.5, np.nan, 2]
    )


def test_files_that_no_pattern_fits_are_joined_by_folder(tmp_path):
    for folder, shift in (("one/v1", 0), ("two/v2", 7)):
        for year in (2000, 2002):
            lon = ("lon", LON + shift, {"units": "degrees_east"})
            write_field(tmp_path / f"{folder}/{year}.nc", field(), year, lon=lon)
    (tmp_path / "one/v1/2000.nc").with_name("other.nc").write_text("not asked for")
    done = climinfer("inspect", "*/*/2*.nc", cwd=tmp_path)
    runs = [run for entry in entries(done) for run in open_dataset("d", Dataset(**entry), tmp_path)]
    assert [len(run.time) for run in runs] == [48, 48]


@pytest.fixture
def proposed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def datasets():
        text, readable = inspection_text(["."])
        assert readable, text
        return YAML(typ="safe").load(text)["datasets"]

    return datasets


def test_each_scenario_is_spliced_to_the_historical_files(proposed):
    levels = {"historical": 0, "ssp126": 10, "ssp585": 50}
    for model, experiment in product("AB", levels):
        if (model, experiment) != ("B", "ssp126"):
            year = 2000 if experiment == "historical" else 2002
            name = f"tas_{model}_{experiment}_r1i1p1f1_{year}.nc"
            write_field(name, np.full((24, 4, 6), 280.0 + levels[experiment]), year)
    datasets = proposed()
    assert list(datasets) == ["tas_ssp126", "tas_ssp585"]
    for entry, level in zip(datasets.values(), (290, 330), strict=True):
        run = open_dataset("d", Dataset(**entry))[0]
        assert (run.model, entry["splice"]["year"]) == ("A", 2002)
        assert run.load()[:, 0].tolist() == [280] * 24 + [level] * 24


def test_scenarios_without_historical_files_stay_apart(proposed):
    for experiment in ("ssp126", "ssp585"):
        write_field(f"tas_{experiment}.nc", field())
    assert [entry["files"] for entry in proposed().values()] == ["tas_ssp126.nc", "tas_ssp585.nc"]


@pytest.mark.parametrize(
    ("names", "count"),
    [(["index_nao", "index_amo"], 2), (["t_1001", "t_1002"], 2), (["t_CanESM5", "t_MIROC6"], 1)],
)
def test_only_tables_of_simulations_are_models_of_one_dataset(proposed, names, count):
    for k, name in enumerate(names):
        Path(f"{name}.csv").write_text(f"year,value\n2000,{k}\n2001,3\n")
    assert len(proposed()) == count


def test_the_layout_of_a_table_is_printed(proposed):
    Path("a.txt").write_text("A station\nYR MO T\n2000 1 3.5\n2000 2 4.5\nThe end\n")
    layout = {"separator": "space", "skip": 1, "footer": 1, "dates": {"year": "YR", "month": "MO"}}
    assert proposed() == {"a": {"files": "a.txt", "table": layout}}
