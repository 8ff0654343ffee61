"""Studies that are mostly start-up and drawing, beside the released commit."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import RELEASED, ROOT, released_checkout, run_study
from benchmarks.measure import Figure, PeerMissing

COBE = ROOT.parent / "shared" / "data" / "monthly" / "sst_COBE-SST2_natl_195001-200912.nc"
STUDY = """\
datasets: {cobe: {files: "%s", variable: sst}}
analyses:
  halves:
    method: compare
    prepare:
      period: [1960, 2009]
      regrid: {resolution: 5}
      region: north-atlantic
      space: {laplacians: 4}
      detrend: {polynomial: 2}
    reference: {dataset: cobe, period: [1960, 1984]}
    candidates: {dataset: cobe, period: [1985, 2009]}
"""


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    released = released_checkout(scratch)
    if not quick:
        demo = released / "config" / "demo.yaml"
        yield from _beside_release("the released demo", demo, released, scratch, 2, at_most=0.6)
    if not COBE.exists():
        raise PeerMissing("COBE is not in ../shared")
    study = scratch / "study.yaml"
    study.write_text(STUDY % COBE)
    yield from _beside_release("one compare of COBE's halves", study, released, scratch, 3, 0.5)


def _beside_release(
    what: str, study: Path, released: Path, scratch: Path, repeats: int, at_most: float
) -> Iterator[Figure]:
    """The two take turns, and the fastest run of each counts, so neither pays for compilation."""
    ours, theirs = [], []
    for _ in range(repeats):
        theirs.append(run_study(study, scratch=scratch, checkout=released))
        ours.append(run_study(study, scratch=scratch))
    yield Figure(what, min(ours).seconds, "s")
    yield Figure("  peak memory", min(ours).megabytes, "MB", at_most=500)
    yield Figure(f"  with {RELEASED}", min(theirs).seconds, "s")
    yield Figure("  over that", min(ours).seconds / min(theirs).seconds, at_most=at_most)
