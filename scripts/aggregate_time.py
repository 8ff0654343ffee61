"""Aggregate in time."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.plan import TimeSteps
from climinfer.prepare.time import time_stage


def main(job: Job) -> None:
    WorkFiles(job).apply(time_stage, TimeSteps(**job.settings))


if __name__ == "__main__":
    run(main)
