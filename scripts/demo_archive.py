"""Write one part of the synthetic archive."""

from pathlib import Path

from job import Job, run


def main(job: Job) -> None:
    job.module().write(Path(job.params["folder"]), job.params["part"])


if __name__ == "__main__":
    run(main)
