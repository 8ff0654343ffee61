"""Compute one job's share of an analysis's replicates."""

from job import Job, run
from method import arguments
from stage import Stage

from climinfer.core.files import whole


def main(job: Job) -> None:
    runs, settings, context = arguments(Stage(job))
    share = slice(int(job.wildcards.share), None, settings.job_count())
    with whole(job.output[0]) as scratch:
        job.module().replicates(runs, settings, context, share).to_netcdf(scratch, engine="netcdf4")


if __name__ == "__main__":
    run(main)
