"""Find the cells that all datasets have."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.mask import common_mask_stage
from climinfer.prepare.settings import Mask


def main(job: Job) -> None:
    WorkFiles(job).apply(common_mask_stage, Mask(**job.settings))


if __name__ == "__main__":
    run(main)
