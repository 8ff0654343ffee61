"""The leading discriminant of a step for one candidate: maps, or bars where there is no grid."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climinfer.methods.compare.wording import STEP_NAMES
from climinfer.plots import maps
from climinfer.plots.style import BLUE, VERMILION, Plot, new_figure, with_units, wrapped

_SHOWN = {"cycle": 2}


def pattern_plots(results: xr.Dataset, step: str, highlight: list[str] | None) -> Iterator[Plot]:
    if highlight:
        chosen = [results.pair.values.tolist().index(name) for name in highlight]
    else:
        leading = results.mode_deviance.sel(tested=step).max("mode").values
        stops_here = (
            results.first_rejected_step.values == results.tested.values.tolist().index(step) + 1
        )
        chosen = np.lexsort((-leading, ~stops_here))[: _SHOWN.get(step, 1)].tolist()
    draw = {"ar": _dynamics, "cycle": _cycle}.get(step, _pattern)
    for rank, number in enumerate(chosen, 1):
        pair = results.isel(pair=number).sel(tested=step, step=step)
        pair = pair.isel(mode=int(pair.mode_deviance.argmax("mode")))
        figure, caption = draw(pair)
        title = f"{pair.pair.item()}: leading difference in the {STEP_NAMES[step]}"
        figure.suptitle(wrapped(title), size=10)
        share = float(pair.mode_deviance / max(float(pair.deviance), 1e-300))
        caption += (
            f" It carries {share:.0%} of this step's deviance.{_standing(results, pair, step)}"
        )
        yield Plot(f"{step}-pattern-{rank}", caption, figure)


def _standing(results: xr.Dataset, pair: xr.Dataset, step: str) -> str:
    stop = int(pair.first_rejected_step)
    if 0 < stop <= results.tested.values.tolist().index(step):
        return " An earlier step already differs, so this is descriptive only."
    if pair.deviance <= pair.threshold_used:
        return " The step is not significant, so the pattern may be chance."
    return ""


def _pattern(pair: xr.Dataset) -> tuple[Figure, str]:
    figure = new_figure(_panel_height(pair, 4.2) + 0.7, 5.5)
    caption, title = f"The pattern in which {pair.pair.item()} differs most from the reference.", ""
    if pair.tested == "noise":
        title = f"variance ratio {float(pair.noise_ratio):.2g}"
        caption += " Its size is one standard deviation of the reference's noise."
    _fields(figure, [figure.subplots()], pair, "pattern", [title])
    return figure, caption


def _cycle(pair: xr.Dataset) -> tuple[Figure, str]:
    figure = new_figure(max(_panel_height(pair, 2.8), 2) + 0.9)
    left, right = figure.subplots(1, 2)
    _fields(figure, [left], pair, "pattern", ["pattern"])
    handles = [
        *right.plot(
            pair.month, pair.cycle.sel(side="reference"), "o-", color="black", markersize=3
        ),
        *right.plot(
            pair.month, pair.cycle.sel(side="candidate"), "s--", color=VERMILION, markersize=3
        ),
    ]
    right.set_xticks(range(1, 13), "JFMAMJJASOND")
    right.set(title="forcing through the year", xlabel="month", ylabel="multiple of the pattern")
    right.grid(True)
    figure.legend(handles, _sides(pair), loc="outside lower center", ncols=2)
    caption = (
        f"The part of the annual cycle in which {pair.pair.item()} differs most from the "
        "reference. The pattern times the curve is the monthly forcing, which the dynamics turn "
        "into the seen cycle."
    )
    return figure, caption


def _dynamics(pair: xr.Dataset) -> tuple[Figure, str]:
    lags = pair.lag.values
    rows = -(-len(lags) // 2)
    figure = new_figure((rows + 1) * (_panel_height(pair, 2.8) + 0.45) + 0.4)
    panels = figure.subplots(rows + 1, 2)
    starts = panels[:rows].ravel().tolist()
    if len(lags) % 2:
        starts.pop().set_axis_off()
    _fields(
        figure, starts, pair, "initial_condition", [f"initial state, lag {lag}" for lag in lags]
    )
    _fields(
        figure,
        panels[-1].tolist(),
        pair,
        "response",
        [f"response of {side}" for side in _sides(pair)],
    )
    caption = (
        f"Among equally likely initial states, the one to which {pair.pair.item()} and the "
        "reference respond most differently one step later, and their two responses."
    )
    return figure, caption


def _sides(pair: xr.Dataset) -> list[str]:
    return ["the reference", str(pair.pair.item())]


def _panel_height(pair: xr.Dataset, width: float) -> float:
    if "basis" in pair:
        return width * maps.shape_of(pair)
    return max(1.5, 0.6 + 0.17 * pair.sizes["component"])


def _fields(
    figure: Figure, panels: list[Axes], pair: xr.Dataset, name: str, titles: Sequence[str]
) -> None:
    """Draw a variable on one scale: on one panel, or its first axis across several."""
    mapped = "basis" in pair
    variable = pair[f"{name}_map" if mapped else name]
    fields = [variable] if name == "pattern" else list(variable)
    norm, label = maps.symmetric(fields), with_units("amplitude", variable.attrs["units"])
    for axes, field, title in zip(panels, fields, titles, strict=True):
        axes.set_title(wrapped(title, 36))
        if mapped:
            drawn = maps.draw_map(axes, pair, field, norm)
            continue
        places = np.arange(field.size)
        axes.barh(places, field.values, color=BLUE, height=0.6)
        axes.set_yticks(places, pair.component.values)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set(
            xlim=norm.inverse(np.array([-0.05, 1.05])), ylim=(field.size - 0.5, -0.5), xlabel=label
        )
    if mapped:
        figure.colorbar(drawn, ax=panels, label=label, shrink=0.85)
