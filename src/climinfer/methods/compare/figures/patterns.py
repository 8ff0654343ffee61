"""The leading discriminant of a step for one candidate: maps, or bars where there is no grid.

Here `pair` is the results at one candidate, one step and its mode with the most deviance.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from climinfer.methods.compare.wording import STEP_NAMES, step_number
from climinfer.plots import maps
from climinfer.plots.style import BLUE, VERMILION, Plot, new_figure, with_units, wrapped

_LEAST_DEVIANCE = 1e-300
"""Keeps a mode's share finite where two series are identical."""


class _Drawing(NamedTuple):
    figure: Figure
    caption: str


def pattern_plots(results: xr.Dataset, step: str, highlight: list[str] | None) -> Iterator[Plot]:
    if highlight:
        chosen = [results.pair.values.tolist().index(name) for name in highlight]
    else:
        chosen = _most_different(results, step, count=2 if step == "cycle" else 1)
    draw = {"ar": _draw_dynamics, "cycle": _draw_cycle}.get(step, _draw_pattern)
    for rank, candidate in enumerate(chosen, 1):
        all_modes = results.isel(pair=candidate).sel(tested=step, step=step)
        pair = all_modes.isel(mode=int(all_modes.mode_deviance.argmax("mode")))
        figure, caption = draw(pair)
        title = f"{pair.pair.item()}: leading difference in the {STEP_NAMES[step]}"
        figure.suptitle(wrapped(title), size=10)
        share = float(pair.mode_deviance / max(float(pair.deviance), _LEAST_DEVIANCE))
        caption += f" It carries {share:.0%} of this step's deviance."
        caption += _caveat(pair, step_number(results, step))
        yield Plot(f"{step}-pattern-{rank}", caption, figure)


def _most_different(results: xr.Dataset, step: str, count: int) -> list[int]:
    """The candidates with the largest leading deviance in a step, those first for which it is the
    first step to reject."""
    leading = results.mode_deviance.sel(tested=step).max("mode").values
    stops_here = results.first_rejected_step.values == step_number(results, step)
    # The last key sorts first.
    return np.lexsort((-leading, ~stops_here))[:count].tolist()


def _caveat(pair: xr.Dataset, number_of_step: int) -> str:
    if 0 < int(pair.first_rejected_step) < number_of_step:
        return " An earlier step already differs, so this is descriptive only."
    if pair.deviance <= pair.threshold_used:
        return " The step is not significant, so the pattern may be chance."
    return ""


def _draw_pattern(pair: xr.Dataset) -> _Drawing:
    figure = new_figure(_panel_height(pair, width=4.2) + 0.7, 5.5)
    caption = f"The pattern in which {pair.pair.item()} differs most from the reference."
    title = ""
    if pair.tested == "noise":
        title = f"variance ratio {float(pair.noise_ratio):.2g}"
        caption += " Its size is one standard deviation of the reference's noise."
    _draw_fields(figure, [figure.subplots()], pair, "pattern", [title])
    return _Drawing(figure, caption)


def _draw_cycle(pair: xr.Dataset) -> _Drawing:
    """After Figs. 9 and 10 of DelSole and Tippett (2024)."""
    figure = new_figure(max(_panel_height(pair, width=2.8), 2) + 0.9)
    left, right = figure.subplots(1, 2)
    _draw_fields(figure, [left], pair, "pattern", ["pattern"])
    lines = []
    for side, style, colour in (("reference", "o-", "black"), ("candidate", "s--", VERMILION)):
        forcing = pair.cycle.sel(side=side)
        lines += right.plot(pair.month, forcing, style, color=colour, markersize=3)
    right.set_xticks(range(1, 13), "JFMAMJJASOND")
    right.set(title="forcing through the year", xlabel="month", ylabel="multiple of the pattern")
    right.grid(True)
    figure.legend(lines, _side_names(pair), loc="outside lower center", ncols=2)
    caption = (
        f"The part of the annual cycle in which {pair.pair.item()} differs most from the "
        "reference. The pattern times the curve is the monthly forcing, which the dynamics turn "
        "into the seen cycle."
    )
    return _Drawing(figure, caption)


def _draw_dynamics(pair: xr.Dataset) -> _Drawing:
    """After Fig. 14 of DelSole and Tippett (2024): the lags two to a row, then the responses."""
    lags = pair.lag.values
    rows = math.ceil(len(lags) / 2) + 1
    figure = new_figure(rows * (_panel_height(pair, width=2.8) + 0.45) + 0.4)
    panels = figure.subplots(rows, 2)
    lag_panels = panels[:-1].ravel().tolist()
    response_panels = panels[-1].tolist()
    if len(lag_panels) > len(lags):
        lag_panels.pop().set_axis_off()
    lag_titles = [f"initial state, lag {lag}" for lag in lags]
    response_titles = [f"response of {side}" for side in _side_names(pair)]
    _draw_fields(figure, lag_panels, pair, "initial_condition", lag_titles)
    _draw_fields(figure, response_panels, pair, "response", response_titles)
    caption = (
        f"Among equally likely initial states, the one to which {pair.pair.item()} and the "
        "reference respond most differently one step later, and their two responses."
    )
    return _Drawing(figure, caption)


def _side_names(pair: xr.Dataset) -> list[str]:
    return ["the reference", str(pair.pair.item())]


def _panel_height(pair: xr.Dataset, width: float) -> float:
    if "basis" in pair:
        return width * maps.shape_of(pair)
    return max(1.5, 0.6 + 0.17 * pair.sizes["component"])


def _draw_fields(
    figure: Figure, panels: list[Axes], pair: xr.Dataset, name: str, titles: Sequence[str]
) -> None:
    """Draw a variable on one scale: the pattern on one panel, and others with a panel for each lag
    or side."""
    as_maps = "basis" in pair
    variable = pair[f"{name}_map" if as_maps else name]
    fields = [variable] if name == "pattern" else list(variable)
    norm = maps.symmetric(fields)
    label = with_units("amplitude", variable.attrs["units"])
    for axes, field, title in zip(panels, fields, titles, strict=True):
        axes.set_title(wrapped(title, 36))
        if as_maps:
            image = maps.draw_map(axes, pair, field, norm)
        else:
            _draw_bars(axes, field, norm, label)
    if as_maps:
        figure.colorbar(image, ax=panels, label=label, shrink=0.85)


def _draw_bars(axes: Axes, field: xr.DataArray, norm: Normalize, label: str) -> None:
    """A bar for each component, on an axis a little wider than the range of `norm`."""
    rows = np.arange(field.size)
    axes.barh(rows, field.values, color=BLUE, height=0.6)
    axes.set_yticks(rows, field.component.values)
    axes.axvline(0, color="black", linewidth=0.8)
    limits = norm.inverse(np.array([-0.05, 1.05]))
    axes.set(xlim=limits, ylim=(field.size - 0.5, -0.5), xlabel=label)
