"""Make yearly series of each of several seasons."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.group import SeasonVariants
from climinfer.prepare.seasons import seasons_stage


def main(job: Job) -> None:
    WorkFiles(job).apply(seasons_stage, SeasonVariants(**job.settings))


if __name__ == "__main__":
    run(main)
