"""Take anomalies."""

from job import Job, run
from work_files import WorkFiles

from climinfer.prepare.anomaly import anomaly_stage
from climinfer.prepare.settings import Anomaly


def main(job: Job) -> None:
    WorkFiles(job).apply(anomaly_stage, Anomaly(**job.settings))


if __name__ == "__main__":
    run(main)
