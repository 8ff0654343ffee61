"""Aggregate in time."""

from job import Job, run
from stage import Stage

from climinfer.prepare.settings import Time
from climinfer.prepare.time import aggregate_time


def main(job: Job) -> None:
    stage, steps = Stage(job), [Time(**step) for step in job.settings["steps"]]
    stage.write([aggregate_time(one, steps, job.settings["period"]) for one in stage.runs("data")])


if __name__ == "__main__":
    run(main)
