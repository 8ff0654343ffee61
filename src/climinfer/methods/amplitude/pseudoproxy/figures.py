"""The figures of `pseudoproxy`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from climinfer.methods.amplitude.pseudoproxy.analysis import NO_NOISE, UNWEIGHTED, WEIGHTED
from climinfer.methods.amplitude.pseudoproxy.summary import scores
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
_SAME_ESTIMATE = {"me": "fa21", "me-over": "fa21-over", "calibrated": "fa21"}


def plots(results: xr.Dataset) -> Iterator[Plot]:
    names = results.experiment.values.tolist()
    noisy = [name for name in names if name not in (NO_NOISE, WEIGHTED, UNWEIGHTED)]
    if noisy:
        yield _conclusions(results, noisy)
        yield _closeness(results, noisy)
    if WEIGHTED in names:
        yield _weights(results)
    yield _without_noise(results)
    if noisy:
        yield _by_climate(results, noisy)


def _model(results: xr.Dataset) -> str:
    return "fa21" if "fa21" in results.model else results.model.values[0]


def _bars(axes: Axes, names: list[str], own: list[dict[str, float]], level: float) -> None:
    rows = np.arange(len(names))
    for key, colour, label in (
        ("conclusive", SKY, "holds 1 but not 0"),
        ("precise", BLUE, "and is bounded"),
    ):
        axes.barh(rows, [100 * one.get(key, np.nan) for one in own], 0.6, color=colour, label=label)
    for key, marker, colour, label in (
        ("coverage", "D", VERMILION, "covers 1"),
        ("proper", "x", "black", "proper, of all"),
    ):
        axes.plot(
            [100 * one.get(key, np.nan) for one in own],
            rows,
            marker,
            color=colour,
            markersize=4,
            label=label,
            clip_on=False,
        )
    axes.axvline(100 * level, color=GREY, linestyle="--", linewidth=0.8)
    label_rows(axes, names)
    axes.set(xlim=(0, 100), xlabel="share of the proper fits (%)")


def _conclusions(results: xr.Dataset, noisy: list[str]) -> Plot:
    models = results.model.values.tolist()
    figure, grid = panels(len(noisy), 3, rows_height(len(models)), sharey=True)
    for axes, name in zip(grid, noisy, strict=True):
        _bars(
            axes, models, [scores(results, name, model) for model in models], results.attrs["level"]
        )
        axes.set_title(name)
    shared_legend(figure)
    caption = (
        "How often each model's set leads to the right conclusion, with U_R significant and an "
        "acceptable fit. `me` and `me-over` are Wald's."
    )
    return Plot("conclusions", caption, figure)


def _near_one(axes: Axes, estimates: xr.DataArray, label: str, number: int) -> None:
    errors = np.abs(estimates.dropna("repeat").values - 1)
    if len(errors):
        line = ["-", "--"][number // len(COLOURS) % 2] if number else "-"
        axes.plot(
            _DISTANCES,
            (errors[:, None] <= _DISTANCES).mean(axis=0),
            line,
            color=COLOURS[number % len(COLOURS)],
            label=label,
        )
    axes.set(xlabel="distance from 1", ylabel="share of estimates within it", ylim=(0, 1.02))


def _closeness(results: xr.Dataset, noisy: list[str]) -> Plot:
    models = [
        model
        for model in results.model.values
        if _SAME_ESTIMATE.get(model) not in results.model.values
    ]
    figure, grid = panels(len(noisy) + 1, 3, 2.7)
    for axes, name in zip(grid, noisy, strict=False):
        for k, model in enumerate(models):
            _near_one(
                axes,
                results.amplitude.sel(experiment=name, model=model, point="estimate"),
                model,
                k,
            )
        axes.set_title(name)
    charts.spread_rows(grid[-1], noisy, list(results.u_r.sel(experiment=noisy).values))
    grid[-1].axvline(1.65, color=GREY, linestyle="--")
    grid[-1].set_xlabel("U_R")
    shared_legend(figure, 6)
    return Plot(
        "closeness",
        "How close the proper estimates come to the truth, and the correlation statistic with "
        "its 5% limit.",
        figure,
    )


def _weights(results: xr.Dataset) -> Plot:
    figure, grid = panels(3, 3, 2.6)
    model, kinds = _model(results), {"unweighted": UNWEIGHTED, "weighted": WEIGHTED}
    own = results.sel(experiment=list(kinds.values()))
    for k, label in enumerate(kinds):
        _near_one(grid[0], own.amplitude.sel(model=model, point="estimate")[k], label, 4 * k)
    _bars(
        grid[1],
        list(kinds),
        [scores(results, name, model) for name in kinds.values()],
        results.attrs["level"],
    )
    grid[1].set_xlabel("share (%)")
    charts.spread_rows(grid[2], list(kinds), list(own.fitted_noise.values))
    known = own.known_noise.values[1]
    grid[2].plot(known, np.full(len(known), 1.45), "|", color=ORANGE, label="known part, weighted")
    grid[2].set_xlabel("specific variance")
    shared_legend(figure)
    return Plot(
        "weights",
        f"The model {model} with and without weights, where the noise changes halfway through "
        "the record.",
        figure,
    )


def _without_noise(results: xr.Dataset) -> Plot:
    own, models = (
        results.sel(experiment=NO_NOISE).dropna("repeat", subset=["u_r"]),
        results.model.values.tolist(),
    )
    figure, (left, right) = panels(2, 2, rows_height(len(models)) - 0.4)
    estimates = own.amplitude.sel(point="estimate").transpose("model", "repeat").values
    left.plot(
        estimates.clip(-3, 5).T,
        np.tile(np.arange(len(models)), (own.sizes["repeat"], 1)),
        "o",
        color=BLUE,
        alpha=0.5,
        markersize=4,
        markeredgewidth=0,
    )
    charts.reference_lines(left)
    label_rows(left, models)
    left.set_xlabel("amplitude")
    charts.spread_rows(right, [""], [own.u_r.values], width=0.2)
    right.axvline(1.65, color=GREY, linestyle="--")
    right.set_xlabel("U_R")
    caption = (
        "Without proxy noise: the proper estimate for each simulated climate, drawn within -3 "
        "to 5, and the correlation statistic with its 5% limit."
    )
    return Plot("no-noise", caption, figure)


def _by_climate(results: xr.Dataset, noisy: list[str]) -> Plot:
    figure, grid = panels(len(noisy), 3, 2.3)
    for axes, name in zip(grid, noisy, strict=True):
        own = results.sel(experiment=name, model=_model(results), point="estimate")
        for number in np.unique(own.basic_set.dropna("repeat")):
            estimates = own.amplitude.values[own.basic_set.values == number]
            if len(estimates := estimates[np.abs(estimates - 1) < 4]) > 2:
                axes.plot(*charts.kernel_density(estimates), color=BLUE, linewidth=0.7, alpha=0.7)
        charts.reference_lines(axes)
        axes.set(title=name, xlabel="amplitude", ylabel="density", xlim=(-0.5, 3))
    caption = (
        f"The estimates of {_model(results)} for each simulated climate. Pooling them is fair "
        "where the curves overlap."
    )
    return Plot("climates", caption, figure)
