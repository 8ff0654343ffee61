"""Aggregate in space."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.settings import Reduction
from climinfer.prepare.space import space_stage


def main(job: Job) -> None:
    WorkFiles(job).apply(space_stage, Reduction(**job.settings))


if __name__ == "__main__":
    run(main)
