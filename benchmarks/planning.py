"""A dry run over many models and members."""

import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from benchmarks.measure import Figure, process

STUDY = """\
datasets: {models: {files: "%d/{model}/{member}/*.nc"}}
analyses:
  pairs:
    method: compare
    all_pairs: models
    prepare: {time: {over: month}, regrid: {resolution: 5}, space: {laplacians: 4}}
"""


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    seconds = []
    for models in (40, 400):
        for model, member in product(range(models), range(10)):
            path = scratch / f"{models}/M{model}/r{member}/tas.nc"
            path.parent.mkdir(parents=True)
            # Planning reads only sizes. These take no room, and are large enough for a job a model.
            with path.open("wb") as file:
                file.truncate(10_000_000)
        (scratch / "study.yaml").write_text(STUDY % models)
        command = sys.executable, "-m", "climinfer", "run", "study.yaml", "--dry-run", "--quiet"
        cost = process(*command, cwd=scratch)
        seconds.append(cost.seconds)
        most = 10 if models == 40 else None
        yield Figure(f"planning {models} models x 10 members", cost.seconds, "s", at_most=most)
        yield Figure("  peak memory", cost.megabytes, "MB")
    yield Figure("  growth of the time", seconds[1] / seconds[0], at_most=10)
