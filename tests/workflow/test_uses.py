"""Other ways in: Snakemake itself, a module, downloads, and the Python calls."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from climinfer import api
from climinfer.cli import snakemake_arguments
from loopback import serving
from synthetic import field, write_field, yearly
from workflow_runner import ROOT, climinfer, planned, summary

pytestmark = pytest.mark.slow

STUDY = "datasets: {d: {files: a.nc}}\nanalyses: {look: {method: describe, dataset: d}}"


def snakemake(*arguments, cwd):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]


def test_as_a_module_with_snakemakes_own_report(tmp_path):
    write_field(tmp_path / "a.nc", field())
    (tmp_path / "s.yaml").write_text(STUDY)
    (tmp_path / "Snakefile").write_text(
        "module climinfer:\n"
        f"    snakefile: {str(ROOT / 'Snakefile')!r}\n"
        "    config: {'study': 's.yaml', 'output': 'inner'}\n"
        "use rule * from climinfer as climinfer_*\n"
        "rule mine:\n"
        "    default_target: True\n"
        "    input: os.path.abspath('inner/look/summary.csv'), "
        "os.path.abspath('inner/report.html')\n"
        "    output: 'summary.csv'\n"
        "    shell: 'cp {input[0]:q} {output}'\n"
    )
    snakemake(cwd=tmp_path)
    assert summary(tmp_path)["all", "steps"]["estimate"] == "24"
    plain = "--snakefile", ROOT / "Snakefile", "--config", "output=inner", "--configfile", "s.yaml"
    snakemake(*plain, "--report", "own.html", cwd=tmp_path)
    assert "series.png" in (tmp_path / "own.html").read_text()


def test_a_file_is_fetched_once_and_a_cache_comes_first(tmp_path):
    content = write_field(tmp_path / "cache/deep/a b.nc", field()).read_bytes()
    with serving(content) as (address, requests):
        source = f"url: '{address}/a%20b.nc', sha256: '{hashlib.sha256(content).hexdigest()}'"
        (tmp_path / "s.yaml").write_text(STUDY.replace("files: a.nc", source))
        for config, count in (("cache=cache", 0), ("output=other", 1), ("output=other", 1)):
            folder = tmp_path / ("other" if count else "results/s") / "look"
            climinfer("run", "s.yaml", folder / "summary.csv", "--config", config, cwd=tmp_path)
            assert summary(folder)["all", "steps"]["estimate"] == "24" and len(requests) == count


def test_a_download_is_never_deleted_or_made_again(tmp_path, monkeypatch):
    content = write_field(tmp_path / "original.nc", field()).read_bytes()
    monkeypatch.setenv("CLIMINFER_DOWNLOADS", str(tmp_path / "original.nc/cannot be made"))
    target = tmp_path / "results/s/look/summary.csv"
    with serving(content, 404) as (address, requests):
        source = f"url: '{address}/é b.nc', sha256: '{hashlib.sha256(content).hexdigest()}'"
        (tmp_path / "s.yaml").write_text(STUDY.replace("files: a.nc", source), encoding="utf-8")
        climinfer("run", "s.yaml", target, cwd=tmp_path)
        assert not planned("s.yaml", target, "--config", "cache=elsewhere", cwd=tmp_path)
        assert "download" not in planned("s.yaml", target, "--forceall", cwd=tmp_path)
    assert len(requests) == 1


def test_awkward_inputs_of_every_kind_in_one_study(tmp_path):
    """Braces, a date in the future, a model named `all`, a Zarr store and running totals."""
    for k, name in enumerate(["all", "a{b}", "c"]):
        rows = "".join(f"{2000 + year},{year * (k + 1) + year % 2}\n" for year in range(9))
        (tmp_path / f"{name}.csv").write_text("year,tas\n" + rows)
    os.utime(tmp_path / "c.csv", (4e9, 4e9))
    hours = {"time": ("time", np.arange(1, 49), {"units": "hours since 2000-01-01"})}
    rain = xr.Dataset({"tp": ("time", np.arange(48) % 24 + 1.0, {"units": "mm"})}, hours)
    rain.to_zarr(tmp_path / "rain.zarr", consolidated=False)
    (tmp_path / "s.yaml").write_text("""
datasets: {runs: {files: "{model}.csv"}, rain: {files: rain.zarr, accumulated: day}}
analyses:
  slopes: {method: trend, dataset: runs}
  days: {method: describe, dataset: rain, prepare: {time: {over: day, statistic: sum}}}
""")
    targets = [tmp_path / f"results/s/{name}/summary.csv" for name in ("slopes", "days")]
    climinfer("run", "s.yaml", *targets, cwd=tmp_path)
    slopes, days = (summary(target.parent) for target in targets)
    own = [float(slopes[name, "own_slope"]["estimate"]) for name in ("model all", "a{b}", "c")]
    assert own == pytest.approx([1, 2, 3]) and days["all", "mean"]["estimate"] == "24"
    assert not planned("s.yaml", *targets, cwd=tmp_path)
    (tmp_path / "a{b}.csv").write_text("year,tas\n2000,1\n2001,2\n2002,4\n")
    assert planned("s.yaml", *targets, cwd=tmp_path)["read"] == 1


@pytest.mark.parametrize("words", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_slurm_profile_is_found_in_both_spellings(words):
    arguments = snakemake_arguments(words)
    assert Path(arguments[arguments.index("--profile") + 1], "config.yaml").is_file()


def test_cores_jobs_and_the_python_call_give_the_same_numbers(tmp_path):
    ramp = yearly(np.linspace(0, 2, 40))
    observed = yearly(np.random.default_rng(0).gumbel(size=(40, 5)) + ramp.values[:, None])
    observed.to_netcdf(tmp_path / "o.nc")
    ramp.to_netcdf(tmp_path / "r.nc")
    bootstrap = {"signals": 5, "observations": 4}
    expected = api.extremes(
        seed=3, name="a", observed=observed, signals={"S": {"given": ramp}}, bootstrap=bootstrap
    )
    for cores, jobs in ((1, 1), (2, 2)):
        (tmp_path / "s.yaml").write_text(
            "seed: 3\ndatasets: {o: {files: o.nc, labels: {region: site}}, r: {files: r.nc}}\n"
            "analyses: {a: {method: extremes, observed: o, signals: {S: {given: r}}, "
            f"bootstrap: {bootstrap}, jobs: {jobs}}}}}"
        )
        target = tmp_path / "results/s/a/results.nc"
        climinfer("run", "s.yaml", target, "--cores", cores, cwd=tmp_path)
        found = api.load(target.parent).data
        assert f'"jobs": {jobs}' in found.settings
        xr.testing.assert_equal(
            found[["replicate", "scaling"]], expected.data[["replicate", "scaling"]]
        )


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "trend.yaml").write_text("mine")
    done = climinfer("init", "trend", cwd=tmp_path, check=False)
    assert done.returncode and "trend.yaml" in done.text
    assert (tmp_path / "trend.yaml").read_text() == "mine"
