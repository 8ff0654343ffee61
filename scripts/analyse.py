"""Run one analysis."""

from job import Job, run
from method import arguments
from stage import Stage

from climinfer.core.provenance import code_version
from climinfer.io.results import recorded, write_results


def main(job: Job) -> None:
    stage = Stage(job)
    results = job.module().analyse(*arguments(stage))
    for warning in recorded(results, "warnings"):
        print(f"warning: {warning}")
    provenance = {key: job.params[key] for key in ("settings", "datasets", "seed")}
    provenance |= {"inputs": list(stage.inputs.values()), "code": code_version()}
    write_results(job.output.results, results, provenance)


if __name__ == "__main__":
    run(main)
