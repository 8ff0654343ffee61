"""Apply the common mask, or another dataset's."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.mask import mask_stage
from climinfer.prepare.settings import Mask


def main(job: Job) -> None:
    WorkFiles(job).apply(mask_stage, Mask(**job.settings))


if __name__ == "__main__":
    run(main)
