"""Running `climinfer` as a user does: this checkout's, or the released one's."""

import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.measure import Cost, PeerMissing, process

ROOT = Path(__file__).resolve().parents[1]
RELEASED = "d363dde"
CORES = 2
CDO_GRID = "gridtype=lonlat\nxsize=72\nysize=36\nxfirst=2.5\nxinc=5\nyfirst=-87.5\nyinc=5\n"
"""That of `regrid: {resolution: 5}`."""


def run_study(study: Path, *targets: object, scratch: Path, checkout: Path = ROOT) -> Cost:
    """From nothing to the targets, by default the report, with the results in `scratch/out`."""
    for folder in ("out", ".snakemake"):
        shutil.rmtree(scratch / folder, ignore_errors=True)
    # `./run` sets PYTHONPATH, and Snakemake the threads of BLAS.
    arguments = ["--configfile", study, *targets, "--cores", CORES, "--config", "output=out"]
    return process(checkout / "run", *arguments, cwd=scratch, cores=CORES)


def released_checkout(scratch: Path) -> Path:
    """The released commit, with the packages that it pinned."""
    checkout = scratch / RELEASED
    checkout.mkdir()
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASED], capture_output=True)
    if archive.returncode:
        raise PeerMissing(f"the commit {RELEASED} is not in this checkout's history")
    subprocess.run(["tar", "-x", "-C", checkout], input=archive.stdout, check=True)
    process("env", f"PYTHON={sys.executable}", checkout / "run", "schema", cwd=scratch, cores=CORES)
    return checkout
