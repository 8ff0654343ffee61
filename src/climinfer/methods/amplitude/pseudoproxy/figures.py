"""The figures of `pseudoproxy`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.methods.amplitude.moments import U_R_LIMIT
from climinfer.methods.amplitude.pseudoproxy.experiments import NO_NOISE, UNWEIGHTED, WEIGHTED
from climinfer.methods.amplitude.pseudoproxy.summary import Scores, scores
from climinfer.plots import charts
from climinfer.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    SKY,
    VERMILION,
    Plot,
    label_rows,
    panels,
    rows_height,
    shared_legend,
)

_DISTANCES = np.linspace(0, 0.9, 91)
"""From the true amplitude, over the range of section 3.4."""
_SAME_ESTIMATE = {"me": "fa21", "me-over": "fa21-over", "calibrated": "fa21"}
"""Under constant noise, each of these models differs from its partner only in the set."""
_FARTHEST = 4
"""An estimate that is farther from 1 would squeeze all the others together."""


def plots(results: xr.Dataset) -> Iterator[Plot]:
    experiments = results.experiment.values.tolist()
    constant_noise = [name for name in experiments if name not in (NO_NOISE, WEIGHTED, UNWEIGHTED)]
    if constant_noise:
        yield _conclusions_plot(results, constant_noise)
        yield _closeness_plot(results, constant_noise)
    if WEIGHTED in experiments:
        yield _weights_plot(results)
    yield _no_noise_plot(results)
    if constant_noise:
        yield _climates_plot(results, constant_noise)


def _featured_model(results: xr.Dataset) -> str:
    """The model for figures that have room for only one."""
    return "fa21" if "fa21" in results.model else results.model.values[0]


def _draw_scores(axes: Axes, by_row: dict[str, Scores], level: float) -> None:
    def percentages(key: str) -> list[float]:
        return [100 * row_scores.get(key, np.nan) for row_scores in by_row.values()]

    rows = np.arange(len(by_row))
    axes.barh(rows, percentages("conclusive"), height=0.6, color=SKY, label="holds 1 but not 0")
    axes.barh(rows, percentages("precise"), height=0.6, color=BLUE, label="and is bounded")
    for key, marker, colour, label in (
        ("coverage", "D", VERMILION, "covers 1"),
        ("proper", "x", "black", "proper, of all"),
    ):
        axes.plot(
            percentages(key), rows, marker, color=colour, markersize=4, label=label, clip_on=False
        )
    axes.axvline(100 * level, color=GREY, linestyle="--", linewidth=0.8)
    label_rows(axes, list(by_row))
    axes.set(xlim=(0, 100), xlabel="share of the proper fits (%)")


def _draw_closeness(
    axes: Axes, estimates: xr.DataArray, label: str, colour: str, line: str = "-"
) -> None:
    """The share of the proper estimates that lie within each distance of 1."""
    errors = np.abs(estimates.dropna("repeat").values - 1)
    if len(errors):
        shares = (errors[:, None] <= _DISTANCES).mean(axis=0)
        axes.plot(_DISTANCES, shares, line, color=colour, label=label)
    axes.set(xlabel="distance from 1", ylabel="share of estimates within it", ylim=(0, 1.02))


def _mark_u_r_limit(axes: Axes) -> None:
    axes.axvline(U_R_LIMIT, color=GREY, linestyle="--")
    axes.set_xlabel("U_R")


def _conclusions_plot(results: xr.Dataset, experiments: list[str]) -> Plot:
    models = results.model.values.tolist()
    figure, grid = panels(len(experiments), 3, rows_height(len(models)), sharey=True)
    for axes, experiment in zip(grid, experiments, strict=True):
        by_model = {model: scores(results, experiment, model) for model in models}
        _draw_scores(axes, by_model, results.attrs["level"])
        axes.set_title(experiment)
    shared_legend(figure)
    caption = (
        "How often each model's set leads to the right conclusion, with U_R significant and an "
        "acceptable fit. `me` and `me-over` are Wald's."
    )
    return Plot("conclusions", caption, figure)


def _closeness_plot(results: xr.Dataset, experiments: list[str]) -> Plot:
    models = results.model.values.tolist()
    distinct_models = [model for model in models if _SAME_ESTIMATE.get(model) not in models]
    figure, (*experiment_axes, u_r_axes) = panels(len(experiments) + 1, 3, 2.7)
    for axes, experiment in zip(experiment_axes, experiments, strict=True):
        for i, model in enumerate(distinct_models):
            estimates = results.amplitude.sel(experiment=experiment, model=model, point="estimate")
            # When the colours run out, they come again with dashes.
            lap, place = divmod(i, len(COLOURS))
            _draw_closeness(axes, estimates, model, COLOURS[place], "--" if lap % 2 else "-")
        axes.set_title(experiment)
    charts.spread_rows(u_r_axes, experiments, list(results.u_r.sel(experiment=experiments).values))
    _mark_u_r_limit(u_r_axes)
    shared_legend(figure, 6)
    caption = (
        "How close the proper estimates come to the truth, and the correlation statistic with "
        "its 5% limit."
    )
    return Plot("closeness", caption, figure)


def _weights_plot(results: xr.Dataset) -> Plot:
    figure, (closeness_axes, scores_axes, variance_axes) = panels(3, 3, 2.6)
    model = _featured_model(results)
    by_label = {}
    for label, experiment, colour in (
        ("unweighted", UNWEIGHTED, BLUE),
        ("weighted", WEIGHTED, VERMILION),
    ):
        estimates = results.amplitude.sel(experiment=experiment, model=model, point="estimate")
        _draw_closeness(closeness_axes, estimates, label, colour)
        by_label[label] = scores(results, experiment, model)
    _draw_scores(scores_axes, by_label, results.attrs["level"])
    scores_axes.set_xlabel("share (%)")

    fitted = results.fitted_noise.sel(experiment=[UNWEIGHTED, WEIGHTED]).values
    charts.spread_rows(variance_axes, list(by_label), list(fitted))
    known = results.known_noise.sel(experiment=WEIGHTED).values
    beside_weighted_row = np.full(len(known), 1.45)
    variance_axes.plot(known, beside_weighted_row, "|", color=ORANGE, label="known part, weighted")
    variance_axes.set_xlabel("specific variance")
    shared_legend(figure)
    caption = (
        f"The model {model} with and without weights, where the noise changes halfway through "
        "the record."
    )
    return Plot("weights", caption, figure)


def _no_noise_plot(results: xr.Dataset) -> Plot:
    fits = results.sel(experiment=NO_NOISE).dropna("repeat", subset=["u_r"])
    models = results.model.values.tolist()
    figure, (amplitude_axes, u_r_axes) = panels(2, 2, rows_height(len(models)) - 0.4)

    estimates = fits.amplitude.sel(point="estimate").transpose("repeat", "model").values
    rows = np.tile(np.arange(len(models)), (fits.sizes["repeat"], 1))
    lowest, highest = 1 - _FARTHEST, 1 + _FARTHEST
    amplitude_axes.plot(
        estimates.clip(lowest, highest),
        rows,
        "o",
        color=BLUE,
        alpha=0.5,
        markersize=4,
        markeredgewidth=0,
    )
    charts.reference_lines(amplitude_axes)
    label_rows(amplitude_axes, models)
    amplitude_axes.set_xlabel("amplitude")

    charts.spread_rows(u_r_axes, [""], [fits.u_r.values], width=0.2)
    _mark_u_r_limit(u_r_axes)
    caption = (
        "Without proxy noise: the proper estimate for each simulated climate, drawn within "
        f"{lowest} to {highest}, and the correlation statistic with its 5% limit."
    )
    return Plot("no-noise", caption, figure)


def _climates_plot(results: xr.Dataset, experiments: list[str]) -> Plot:
    model = _featured_model(results)
    figure, grid = panels(len(experiments), 3, 2.3)
    for axes, experiment in zip(grid, experiments, strict=True):
        fits = results.sel(experiment=experiment, model=model, point="estimate")
        for basic_set in np.unique(fits.basic_set.dropna("repeat")):
            estimates = fits.amplitude.values[fits.basic_set.values == basic_set]
            estimates = estimates[np.abs(estimates - 1) < _FARTHEST]
            if len(estimates) > 2:
                axes.plot(*charts.kernel_density(estimates), color=BLUE, linewidth=0.7, alpha=0.7)
        charts.reference_lines(axes)
        axes.set(title=experiment, xlabel="amplitude", ylabel="density", xlim=(-0.5, 3))
    caption = (
        f"The estimates of {model} for each simulated climate. Pooling them is fair where the "
        "curves overlap."
    )
    return Plot("climates", caption, figure)
