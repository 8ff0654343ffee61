"""Draw the figures of `describe`."""

from job import Job, run

from climinfer.io.results import read_results, recorded
from climinfer.plots.describe import describe_plots
from climinfer.plots.style import save_plots


def main(job: Job) -> None:
    results = read_results(job.input.results)
    save_plots(describe_plots(results), job.output.figures, recorded(results, "synthetic"))


if __name__ == "__main__":
    run(main)
