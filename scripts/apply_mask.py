"""Apply the common mask, or another dataset's."""

from job import Job, run
from stage import Stage

from climinfer.prepare.mask import masked_like, on_cells


def main(job: Job) -> None:
    stage = Stage(job)
    runs, templates, common = stage.runs("data"), stage.runs("like"), stage.patterns("common")
    stage.write(
        [
            masked_like(r, templates, **job.settings) if templates else on_cells(r, common)
            for r in runs
        ]
    )


if __name__ == "__main__":
    run(main)
