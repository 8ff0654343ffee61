"""Fetch one file, from the cache folder if it is there."""

import glob
from pathlib import Path

from job import Job, run

from climinfer.io.download import fetch


def main(job: Job) -> None:
    target, source = Path(job.output[0]), job.params
    cached = Path(source["cache"]).rglob(glob.escape(target.name)) if source["cache"] else ()
    fetch(source["url"], source["sha256"], target, [*map(Path, source["copies"]), *cached])


if __name__ == "__main__":
    run(main)
