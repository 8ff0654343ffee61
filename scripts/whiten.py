"""Stack a diagnostic and decompose its covariance."""

from job import Job, run
from work_files import WorkFiles

from climinfer.core.files import whole
from climinfer.prepare.settings import Diagnostic
from climinfer.prepare.whiten import whiten


def main(job: Job) -> None:
    whitening = whiten(WorkFiles(job).read("data").runs, Diagnostic(**job.settings))
    with whole(job.output[0]) as scratch:
        whitening.to_netcdf(scratch, engine="netcdf4")


if __name__ == "__main__":
    run(main)
