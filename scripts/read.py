"""Index one dataset's files."""

from job import Job, run
from work_files import WorkFiles

from climinfer.io.dataset import read_runs
from climinfer.io.patterns import DatasetFile
from climinfer.io.settings import Dataset
from climinfer.prepare.selection import as_stated, read_stage


def main(job: Job) -> None:
    settings = job.settings
    files, dataset = (
        [DatasetFile(*file) for file in settings["files"]],
        Dataset(**settings["dataset"]),
    )
    runs = [as_stated(found, dataset) for found in read_runs(settings["name"], files, dataset)]
    WorkFiles(job).write(read_stage(settings["period"], runs))


if __name__ == "__main__":
    run(main)
