"""Cut control runs into segments."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.segments import segments_stage
from climinfer.prepare.settings import Segments


def main(job: Job) -> None:
    WorkFiles(job).apply(segments_stage, Segments(**job.settings))


if __name__ == "__main__":
    run(main)
