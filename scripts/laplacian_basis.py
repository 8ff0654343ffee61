"""Compute the Laplacian basis of the common cells."""

from dataclasses import replace

from job import Job, run
from stage import Stage

from climinfer.prepare.laplacian import laplacian_basis


def main(job: Job) -> None:
    stage, basis = Stage(job), None
    if (common := stage.patterns("data")) and common.space.is_located:
        basis = laplacian_basis(common.space, job.settings)
        basis = replace(basis, warnings=(*common.warnings, *basis.warnings))
    stage.write(patterns=basis)


if __name__ == "__main__":
    run(main)
