"""Cut control runs into segments."""

from job import Job, run
from stage import Stage

from climinfer.prepare.segments import cut_segments
from climinfer.prepare.settings import Segments


def main(job: Job) -> None:
    stage = Stage(job)
    stage.write(cut_segments(stage.runs("data"), stage.runs("like")[0], Segments(**job.settings)))


if __name__ == "__main__":
    run(main)
