"""Cut runs to a region."""

from job import Job, run
from stage import Stage

from climinfer.prepare.region import cut_region
from climinfer.prepare.settings import Region


def main(job: Job) -> None:
    stage = Stage(job)
    stage.write(cut_region(stage.runs("data"), Region(**job.settings)))


if __name__ == "__main__":
    run(main)
