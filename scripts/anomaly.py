"""Take anomalies."""

from job import Job, run
from stage import Stage

from climinfer.prepare.anomaly import anomalies
from climinfer.prepare.settings import Anomaly


def main(job: Job) -> None:
    stage, settings = Stage(job), Anomaly(**job.settings)
    stage.write([anomalies(one, settings) for one in stage.runs("data")])


if __name__ == "__main__":
    run(main)
