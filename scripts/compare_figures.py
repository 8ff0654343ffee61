"""Draw the figures of `compare`."""

from job import Job, run

from climinfer.io.results import read_results, recorded
from climinfer.plots.compare.gallery import compare_plots
from climinfer.plots.style import save_plots


def main(job: Job) -> None:
    results = read_results(job.input.results)
    plots = compare_plots(results, recorded(results, "settings").get("highlight"))
    save_plots(plots, job.output.figures, recorded(results, "synthetic"))


if __name__ == "__main__":
    run(main)
