"""Aggregate in space."""

from job import Job, run
from stage import Stage

from climinfer.prepare.settings import Reduction
from climinfer.prepare.space import aggregate_space


def main(job: Job) -> None:
    stage, settings = Stage(job), Reduction(**job.settings)
    basis = stage.patterns("basis")
    stage.write([aggregate_space(one, settings, basis) for one in stage.runs("data")])


if __name__ == "__main__":
    run(main)
