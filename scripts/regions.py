"""Cut runs to each of several regions."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.group import RegionVariants
from climinfer.prepare.region import regions_stage


def main(job: Job) -> None:
    WorkFiles(job).apply(regions_stage, RegionVariants(**job.settings))


if __name__ == "__main__":
    run(main)
