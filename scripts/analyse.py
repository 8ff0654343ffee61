"""Run one analysis."""

from job import Job, run
from method_inputs import method_inputs
from work_files import WorkFiles

from climinfer.core.provenance import code_version
from climinfer.io.results import recorded, write_results


def main(job: Job) -> None:
    files = WorkFiles(job)
    method, settings, context = method_inputs(files)
    results = method.analysis().analyse(context.main_runs, settings, context)
    for warning in recorded(results, "warnings"):
        print(f"warning: {warning}")
    provenance = {key: job.params[key] for key in ("settings", "datasets", "seed")}
    provenance |= {"inputs": list(files.user_files.values()), "code": code_version()}
    write_results(job.output.results, results, provenance)


if __name__ == "__main__":
    run(main)
