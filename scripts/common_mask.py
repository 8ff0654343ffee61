"""Find the cells that all datasets have."""

from job import Job, run
from stage import Stage

from climinfer.prepare.mask import common_mask


def main(job: Job) -> None:
    stage = Stage(job)
    stage.write(patterns=common_mask(stage.runs("data")))


if __name__ == "__main__":
    run(main)
