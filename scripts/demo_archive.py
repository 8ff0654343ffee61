"""Write one part of the synthetic archive."""

from pathlib import Path

from job import Job, run

from climinfer.methods.registry import DEMO_PARTS


def main(job: Job) -> None:
    part = job.params["part"]
    DEMO_PARTS[part].writer().write(Path(job.params["folder"]), part)


if __name__ == "__main__":
    run(main)
