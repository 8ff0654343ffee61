"""Write an analysis's tables, and its findings for the report."""

from pathlib import Path

from job import Job, run

from climinfer.io.results import read_results, recorded
from climinfer.io.summary import write_csv, write_findings, write_summary


def main(job: Job) -> None:
    summary, results = job.module(), read_results(job.input.results)
    synthetic = recorded(results, "synthetic")
    write_summary(job.output.summary, summary.summary_rows(results), synthetic)
    write_findings(job.output.findings, summary.findings(results))
    for path in job.output.others:
        write_csv(path, summary.TABLES[Path(path).name](results), synthetic)


if __name__ == "__main__":
    run(main)
