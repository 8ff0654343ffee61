"""Regrid."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.regrid import regrid_stage
from climinfer.prepare.settings import Regrid


def main(job: Job) -> None:
    WorkFiles(job).apply(regrid_stage, Regrid(**job.settings))


if __name__ == "__main__":
    run(main)
