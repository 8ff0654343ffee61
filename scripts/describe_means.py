"""Describe one dataset."""

from analysis import save_results
from job import Job, run
from stage import Stage

from climinfer.methods.describe.analysis import describe
from climinfer.methods.describe.settings import Describe


def main(job: Job) -> None:
    stage = Stage(job)
    save_results(stage, describe(stage.runs("data"), Describe(**job.settings)))


if __name__ == "__main__":
    run(main)
