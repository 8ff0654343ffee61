"""Compute the Laplacian basis of the common cells."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.laplacian import basis_stage
from climinfer.prepare.settings import Reduction


def main(job: Job) -> None:
    WorkFiles(job).apply(basis_stage, Reduction(**job.settings))


if __name__ == "__main__":
    run(main)
