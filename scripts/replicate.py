"""Compute one job's share of an analysis's replicates."""

from job import Job, run
from method_inputs import method_inputs
from work_files import WorkFiles

from climinfer.core.files import whole


def main(job: Job) -> None:
    method, settings, context = method_inputs(WorkFiles(job))
    assert method.replicates
    share = slice(int(job.wildcards.share), None, settings.job_count())
    replicates = method.replicates().replicates(context.main_runs, settings, context, share)
    with whole(job.output[0]) as scratch:
        replicates.to_netcdf(scratch, engine="netcdf4")


if __name__ == "__main__":
    run(main)
