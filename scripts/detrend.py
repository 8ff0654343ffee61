"""Remove trends or drift."""

from job import Job, run
from stage import Stage

from climinfer.prepare.detrend import detrend
from climinfer.prepare.settings import Detrend


def main(job: Job) -> None:
    stage, settings = Stage(job), Detrend(**job.settings)
    controls = stage.runs("control")
    stage.write([detrend(one, settings, controls) for one in stage.runs("data")])


if __name__ == "__main__":
    run(main)
