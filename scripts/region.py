"""Cut runs to a region."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.region import region_stage
from climinfer.prepare.settings import Region


def main(job: Job) -> None:
    WorkFiles(job).apply(region_stage, Region(**job.settings))


if __name__ == "__main__":
    run(main)
