"""Annual maxima of one model's eight daily members, regridded, up to the report, beside CDO."""

from collections.abc import Iterator
from pathlib import Path

import netCDF4
import numpy as np

from benchmarks.commands import CDO_GRID, CORES, run_study
from benchmarks.fields import mid_days, write_field
from benchmarks.measure import Figure, peer, process
from climinfer.io.store import read_products

MEMBERS, YEARS = 8, 30
STUDY = """\
datasets: {runs: {files: "data/{model}/{member}/tas.nc"}}
analyses:
  maxima:
    method: describe
    dataset: runs
    prepare: {time: {over: year, statistic: max}, regrid: {resolution: 5}}
"""


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    study = scratch / "study.yaml"
    study.write_text(STUDY)
    (scratch / "grid.txt").write_text(CDO_GRID)
    members = [f"r{number + 1}" for number in range(MEMBERS)]
    for seed, member in enumerate(members):
        write_field(scratch / f"data/M/{member}/tas.nc", mid_days(YEARS), resolution=1.5, seed=seed)
    size = sum(path.stat().st_size for path in scratch.glob("data/M/*/tas.nc")) / 1e9
    yield Figure(f"{MEMBERS} members of {YEARS} years of days", size, "GB")
    repeats = range(1 if quick else 3)
    ours = min(run_study(study, scratch=scratch) for _ in repeats)
    yield Figure("  the whole command, up to the report", ours.seconds, "s")
    yield Figure("    peak memory", ours.megabytes, "MB", at_most=500)

    (scratch / "members.txt").write_text("\n".join(members))
    each = [peer("cdo", "cdo"), "-s", "remapcon,grid.txt", "-yearmax", "data/M/{}/tas.nc", "{}.nc"]
    command = ["xargs", "-a", "members.txt", "-P", CORES, "-I{}", *each]
    cdo = min(process(*command, cwd=scratch, cores=CORES) for _ in repeats)
    yield Figure(f"  CDO under xargs -P {CORES}", cdo.seconds, "s")
    yield Figure("    the whole command over CDO", ours.seconds / cdo.seconds, at_most=0.8)
    differences = []
    for run in read_products(scratch.glob("out/_work/regrid.*")).runs:
        with netCDF4.Dataset(scratch / f"{run.member}.nc") as file:
            differences.append(np.abs(run.load() - file["tas"][:].reshape(YEARS, -1)).max())
    yield Figure("    largest difference", max(differences), "K", at_most=1e-4)
