"""Remove trends or drift."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.detrend import detrend_stage
from climinfer.prepare.settings import Detrend


def main(job: Job) -> None:
    WorkFiles(job).apply(detrend_stage, Detrend(**job.settings))


if __name__ == "__main__":
    run(main)
