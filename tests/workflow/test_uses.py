"""Other ways in: Snakemake itself, a module, downloads, and the Python calls."""

import hashlib
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from climinfer import api
from climinfer.study.load import load_study
from climinfer.study.schema import METHODS
from loopback import serving
from synthetic import field, write_field, yearly
from workflow_runner import ROOT, climinfer, summary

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


@pytest.mark.parametrize("method", METHODS)
def test_every_method_has_a_valid_template_and_a_call(method):
    study = load_study(ROOT / f"config/templates/{method}.yaml", {})
    assert {analysis.method for analysis in study.analyses.values()} == {method}
    assert getattr(api, method).__doc__.count("\n") > 2


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "trend.yaml").write_text("mine")
    done = climinfer("init", "trend", cwd=tmp_path, check=False)
    assert done.returncode and "trend.yaml" in done.text
    assert (tmp_path / "trend.yaml").read_text() == "mine"
