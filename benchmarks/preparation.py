"""Annual means and conservative regridding of a compressed 1-degree file, beside CDO."""

import sys
from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

from benchmarks.commands import CDO_GRID, run_study
from benchmarks.fields import mid_months, write_field
from benchmarks.measure import Figure, peer, process
from climinfer.io.store import read_product
from climinfer.study.load import load_study
from climinfer.study.plan import Plan

STUDY = """\
datasets: {field: {files: field*.nc}}
analyses:
  means:
    method: describe
    dataset: field
    prepare: {time: {over: year}, regrid: {resolution: 5}}
"""
BARE_READ = """\
import netCDF4
tas = netCDF4.Dataset("field.nc")["tas"]
tas.set_auto_mask(False)
for start in range(0, len(tas), 12):
    tas[start : start + 12]
"""


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    study = scratch / "study.yaml"
    study.write_text(STUDY)
    (scratch / "grid.txt").write_text(CDO_GRID)
    peaks = []
    for years in [600] if quick else [600, 6000]:
        write_field(scratch / "field.nc", mid_months(years), resolution=1)
        size = (scratch / "field.nc").stat().st_size / 1e9
        yield Figure(f"a file of {years:,} years", size, "GB", at_least=1)
        plan = Plan(load_study(study), study, scratch.resolve() / "out")
        (regridded,) = plan.analyses["means"].inputs["data_0"]
        repeats = range(3 if years == 600 else 1)
        bare = min(process(sys.executable, "-c", BARE_READ, cwd=scratch) for _ in repeats).seconds
        ours = min(run_study(study, regridded, scratch=scratch) for _ in repeats)
        peaks.append(ours.megabytes)
        yield Figure("  only reading it with netCDF4", bare, "s")
        yield Figure("  the whole command, up to the regridded means", ours.seconds, "s")
        yield Figure("    over the bare read", ours.seconds / bare, at_most=1.3)
        yield Figure("    peak memory", ours.megabytes, "MB", at_most=500)
        if len(peaks) > 1:
            # Peaks vary by a few percent from run to run.
            yield Figure("    over that of the shorter file", peaks[1] / peaks[0], at_most=1.05)
        command = [peer("cdo", "cdo"), "-s", "-b", "F64", "remapcon,grid.txt", "-yearmonmean"]
        cdo = min(process(*command, "field.nc", "cdo.nc", cwd=scratch, cores=2) for _ in repeats)
        with netCDF4.Dataset(scratch / "cdo.nc") as file:
            expected = file["tas"][:].reshape(years, -1)
        difference = np.abs(read_product(regridded).runs[0].load() - expected).max()
        yield Figure("  CDO", cdo.seconds, "s")
        yield Figure("    the whole command over CDO", ours.seconds / cdo.seconds, at_most=1)
        yield Figure("    largest difference", difference, "K", at_most=1e-4)
