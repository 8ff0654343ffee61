"""Write the synthetic archive."""

from pathlib import Path

from job import Job, run

from climinfer.demo.archive import write_archive


def main(job: Job) -> None:
    write_archive(Path(job.params["folder"]))


if __name__ == "__main__":
    run(main)
