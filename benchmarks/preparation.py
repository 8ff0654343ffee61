"""Annual means and conservative regridding of a compressed 1-degree file, beside CDO."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import h5py
import netCDF4
import numpy as np

from benchmarks.measure import Cost, Figure, peer, process
from climinfer.io.store import read_product
from climinfer.study.load import load_study
from climinfer.study.plan import Plan

SCRIPTS = Path(__file__).resolve().parents[1] / "scripts"
ALLOCATOR = [f"MALLOC_MMAP_THRESHOLD_={2**25}", f"MALLOC_TRIM_THRESHOLD_={2**27}"]
"""As rules/common.smk sets for every job."""
STUDY = """\
output: out
datasets: {field: {files: field*.nc}}
analyses:
  means:
    method: describe
    dataset: field
    prepare: {time: {over: year}, regrid: {resolution: 5}}
"""
DISTINCT_MONTHS = 251
CDO_GRID = "gridtype=lonlat\nxsize=72\nysize=36\nxfirst=2.5\nxinc=5\nyfirst=-87.5\nyinc=5\n"
BARE_READ = """\
import netCDF4
tas = netCDF4.Dataset("field.nc")["tas"]
tas.set_auto_mask(False)
for start in range(0, len(tas), 12):
    tas[start : start + 12]
"""


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    (scratch / "study.yaml").write_text(STUDY)
    (scratch / "grid.txt").write_text(CDO_GRID)
    peaks = []
    for years in [600] if quick else [600, 6000]:
        _write_field(scratch / "field.nc", years)
        size = (scratch / "field.nc").stat().st_size / 1e9
        yield Figure(f"a file of {years:,} years", size, "GB", at_least=1)
        repeats = range(3 if years == 600 else 1)
        bare = min(process(sys.executable, "-c", BARE_READ, cwd=scratch) for _ in repeats).seconds
        whole = min(_workflow(scratch) for _ in repeats)
        jobs = min(_jobs(scratch) for _ in repeats)
        peaks.append(whole.megabytes)
        yield Figure("  only reading it with netCDF4", bare, "s")
        yield Figure("  the read, time and regrid jobs, each a whole process", jobs, "s")
        yield Figure("    over the bare read", jobs / bare, at_most=1.3)
        yield Figure("  the same with Snakemake's own start and planning", whole.seconds, "s")
        yield Figure("    over the bare read", whole.seconds / bare)
        yield Figure("    peak memory", whole.megabytes, "MB", at_most=500)
        if len(peaks) > 1:
            # Peaks vary by a few percent from run to run.
            yield Figure("    over that of the shorter file", peaks[1] / peaks[0], at_most=1.05)
        command = [peer("cdo", "cdo"), "-s", "-b", "F64", "remapcon,grid.txt", "-yearmonmean"]
        cdo = min(process(*command, "field.nc", "cdo.nc", cwd=scratch) for _ in repeats).seconds
        with netCDF4.Dataset(scratch / "cdo.nc") as file:
            expected = file["tas"][:].reshape(years, -1)
        difference = np.abs(read_product(_planned(scratch)[1]).runs[0].load() - expected).max()
        yield Figure("  CDO", cdo, "s")
        yield Figure("    the jobs over CDO", jobs / cdo, at_most=1)
        yield Figure("    with Snakemake over CDO", whole.seconds / cdo)
        yield Figure("    largest difference", difference, "K", at_most=1e-4)


def _planned(scratch: Path) -> tuple[Plan, str]:
    """The plan, and the work file of the regridded means."""
    study = scratch / "study.yaml"
    plan = Plan(load_study(study), study, scratch.resolve() / "out")
    return plan, plan.analyses["means"].inputs["data_0"][0]


def _workflow(scratch: Path) -> Cost:
    for folder in ("out", ".snakemake"):
        shutil.rmtree(scratch / folder, ignore_errors=True)
    command = ["-m", "climinfer", "run", "study.yaml", "--cores", 1, _planned(scratch)[1]]
    return process(sys.executable, *command, cwd=scratch)


def _jobs(scratch: Path) -> float:
    """The workflow's own scripts, handed what Snakemake would hand them."""
    plan, seconds = _planned(scratch)[0], 0.0
    shutil.rmtree(plan.work)
    scripts = {"read": "read.py", "time": "aggregate_time.py", "regrid": "regrid.py"}
    for (stage, script), (name, job) in zip(scripts.items(), plan.stages.items(), strict=True):
        rule = {
            "input": job.inputs,
            "output": [str(plan.work / f"{stage}.{name}.nc")],
            "params": {"job": job.settings},
            "log": ["job.log"],
            "wildcards": {},
            "threads": 1,
        }
        code = (
            f"import sys, types; sys.path.insert(0, {str(SCRIPTS)!r})\n"
            f"snakemake = types.SimpleNamespace(**{rule!r})\n"
            f"exec(open({str(SCRIPTS / script)!r}).read())"
        )
        seconds += process("env", *ALLOCATOR, sys.executable, "-c", code, cwd=scratch).seconds
    return seconds


def _write_field(path: Path, years: int) -> None:
    """Laid out like CMIP6 output: single precision, one shuffled and deflated chunk a month."""
    month_days = np.tile([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], years)
    lat, lon, random = np.arange(-89.5, 90), np.arange(0.5, 360), np.random.default_rng(0)
    axes = {
        "time": (month_days.cumsum() - month_days / 2, "days since 1001-01-01"),
        "lat": (lat, "degrees_north"),
        "lon": (lon, "degrees_east"),
    }
    with netCDF4.Dataset(path, "w") as file:
        file.synthetic = "true"
        for name, (values, units) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
            file[name].units = units
        file["time"].calendar = "noleap"
        tas = file.createVariable(
            "tas", "f4", tuple(axes), zlib=True, complevel=1, chunksizes=(1, 180, 360)
        )
        tas.units = "K"
        mean = 250 + 50 * np.cos(np.radians(lat))[:, None]
        tas[:DISTINCT_MONTHS] = mean + 2 * random.standard_normal((DISTINCT_MONTHS, 180, 360), "f4")
    # Later months repeat the chunks of these, since compressing 11 GB would take minutes.
    with h5py.File(path, "r+") as file:
        stored = file["tas"].id
        chunks = [stored.read_direct_chunk((month, 0, 0))[1] for month in range(DISTINCT_MONTHS)]
        for month in range(DISTINCT_MONTHS, 12 * years):
            stored.write_direct_chunk((month, 0, 0), chunks[month % DISTINCT_MONTHS])
