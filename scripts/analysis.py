"""The outputs that the scripts of every method write."""

from collections.abc import Callable, Iterable

import xarray as xr
from job import Job
from stage import Stage

from climinfer.core.provenance import code_version
from climinfer.io.results import read_results, recorded, write_results
from climinfer.io.summary import Findings, Row, write_findings, write_summary


def save_results(stage: Stage, results: xr.Dataset) -> None:
    for warning in recorded(results, "warnings"):
        print(f"warning: {warning}")
    provenance = {key: stage.job.params[key] for key in ("settings", "datasets", "seed")}
    provenance |= {"inputs": list(stage.inputs.values()), "code": code_version()}
    write_results(stage.job.output.results, results, provenance)


def save_tables(
    job: Job,
    summary_rows: Callable[[xr.Dataset], Iterable[Row]],
    findings: Callable[[xr.Dataset], Findings],
) -> None:
    results = read_results(job.input.results)
    rows = summary_rows(results)
    if recorded(results, "synthetic"):
        rows = (
            row._replace(note="; ".join(filter(None, (row.note, "synthetic data")))) for row in rows
        )
    write_summary(job.output.summary, rows)
    write_findings(job.output.findings, findings(results))
