"""Write the tables of `compare`."""

from analysis import save_tables
from job import Job, run

from climinfer.methods.compare.findings import findings
from climinfer.methods.compare.summary import summary_rows


def main(job: Job) -> None:
    save_tables(job, summary_rows, findings)


if __name__ == "__main__":
    run(main)
