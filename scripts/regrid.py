"""Regrid."""

from job import Job, run
from stage import Stage

from climinfer.prepare.regrid import regrid
from climinfer.prepare.settings import Regrid


def main(job: Job) -> None:
    stage = Stage(job)
    stage.write(regrid(stage.runs("data"), Regrid(**job.settings), stage.runs("target")))


if __name__ == "__main__":
    run(main)
