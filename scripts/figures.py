"""Draw an analysis's figures."""

from job import Job, run

from climinfer.io.results import read_results, recorded
from climinfer.plots.style import save_plots


def main(job: Job) -> None:
    results = read_results(job.input.results)
    save_plots(job.module().plots(results), job.output.figures, recorded(results, "synthetic"))


if __name__ == "__main__":
    run(main)
