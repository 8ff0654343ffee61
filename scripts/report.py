"""Write report.html."""

from pathlib import Path

from job import Job, run

from climinfer.core.files import write_text
from climinfer.report.page import render_report


def main(job: Job) -> None:
    path = Path(job.output[0])
    write_text(path, render_report(job.params["study"], path.parent, job.params["titles"]))


if __name__ == "__main__":
    run(main)
