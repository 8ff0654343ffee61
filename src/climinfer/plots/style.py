"""The look of all figures."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, VERMILION, SKY)
MARKERS = ("o", "s", "^", "D", "v", "P")
WIDTH = 7.2
"""In inches."""
_LOG_TICKS = {
    300: (1,),
    60: (1, 3),
    12: (1, 2, 5),
    3: (1, 1.5, 2, 3, 5, 7),
    0: (1, 1.2, 1.5, 2, 3, 5, 6, 8),
}
"""The ticks in each decade, for an axis whose ends differ by more than this factor."""
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # Names come from users' files, and may hold `$`.
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,  # Otherwise every drawing looks for ticks that a title should avoid.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
    "savefig.dpi": 160,
}


@dataclass(frozen=True)
class Plot:
    name: str
    """The file's stem, which is never taken from the user's data."""
    caption: str
    figure: Figure


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def with_units(label: str, units: str) -> str:
    return f"{label} ({units.replace('deg', '°')})" if units else label


def wrapped(title: str, width: int = 80) -> str:
    return textwrap.fill(title, width)


def log_axis(axes: Axes, sparse: bool = False) -> None:
    """A logarithmic x axis with plain numbers at as many ticks as fit. Call it after plotting."""
    axes.set_xscale("log")
    axes.autoscale_view()
    low, high = axes.get_xlim()
    spread = high / low * (8 if sparse else 1)
    ticks = next(ticks for least, ticks in _LOG_TICKS.items() if spread > least)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def styled(plots: Iterable[Plot], synthetic: bool) -> Iterator[Plot]:
    """Draw the plots in our style. They must come from a generator, which draws when asked."""
    with mpl.rc_context(_STYLE):
        for plot in plots:
            if synthetic:
                _mark_as_synthetic(plot.figure)
            yield plot


def _mark_as_synthetic(figure: Figure) -> None:
    margin = 0.2 / figure.get_figwidth()
    figure.set_layout_engine("constrained", rect=(0, 0, 1 - margin, 1))
    look: dict[str, Any] = {"color": VERMILION, "weight": "bold", "size": 8}
    figure.text(
        1 - margin / 2, 0.5, "SYNTHETIC DATA", rotation=90, ha="center", va="center", **look
    )


def panels(count: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """A figure with a grid of `count` axes, each about `height` inches high."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = new_figure(0.6 + rows * height, WIDTH if columns > 1 else 0.7 * WIDTH)
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in range(count, len(grid)):
        grid[spare].remove()
        grid[spare - columns].tick_params(labelbottom=True)
    return figure, grid[:count]


def label_rows(axes: Axes, names: Sequence[str]) -> None:
    """Name the rows at 0, 1... from the top down."""
    axes.set_yticks(range(len(names)), names, size=8.5 if len(names) <= 25 else 7)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(True, axis="x")


def rows_height(count: int, per_row: float = 0.2) -> float:
    return 1.1 + count * per_row * (1 if count <= 25 else 0.65)


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """One entry for each label in any of the axes."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=min(columns, len(entries))
        )


def first_of(shown: int, total: int, noun: str) -> str:
    """The end of a caption, where a figure cannot hold everything."""
    return f" Only the first {shown} of {total} {noun} are drawn." if total > shown else ""
