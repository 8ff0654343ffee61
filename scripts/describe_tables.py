"""Write the tables of `describe`."""

from analysis import save_tables
from job import Job, run

from climinfer.methods.describe.summary import findings, summary_rows


def main(job: Job) -> None:
    save_tables(job, summary_rows, findings)


if __name__ == "__main__":
    run(main)
