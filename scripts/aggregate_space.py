"""Aggregate in space."""

from job import Job, run
from stage import Stage

from climinfer.prepare.settings import Reduction
from climinfer.prepare.space import aggregate_space


def main(job: Job) -> None:
    stage, settings = Stage(job), Reduction(**job.settings)
    stage.write(*aggregate_space(stage.runs("data"), settings, stage.patterns("basis")))


if __name__ == "__main__":
    run(main)
