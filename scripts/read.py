"""Index one dataset's files."""

from job import Job, run
from stage import Stage

from climinfer.io.dataset import read_runs
from climinfer.io.patterns import Found
from climinfer.io.settings import Dataset
from climinfer.prepare.selection import as_stated, in_period


def main(job: Job) -> None:
    stage, settings = Stage(job), job.settings
    files = [Found(*file) for file in settings["files"]]
    dataset = Dataset(**settings["dataset"])
    runs = [as_stated(one, dataset) for one in read_runs(settings["name"], files, dataset)]
    stage.write([in_period(one, settings["period"]).with_gaps_listed() for one in runs])


if __name__ == "__main__":
    run(main)
