"""Run one comparison."""

from analysis import save_results
from job import Job, run
from stage import Stage

from climinfer.methods.compare.analysis import compare
from climinfer.methods.compare.settings import Compare


def main(job: Job) -> None:
    stage, settings = Stage(job), Compare(**job.settings)
    runs, basis = stage.runs("data"), stage.patterns("basis")
    save_results(stage, compare(runs, settings, basis, job.params["seed"], job.params["name"]))


if __name__ == "__main__":
    run(main)
