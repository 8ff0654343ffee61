"""Laying figures out once, and writing them side by side."""

import io
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from climinfer.core.files import whole, write_json
from climinfer.core.forks import side_by_side
from climinfer.plots.style import Plot, new_figure, styled

_UNUSED_FONT_TABLES = ("GSUB", "GPOS", "GDEF", "kern")


def save_plots(
    plots: Iterable[Plot], folder: str | Path, synthetic: bool, threads: int = 1
) -> None:
    """Write PNG, PDF and captions.json."""
    folder, captions = Path(folder), {}
    _embed_only_glyphs()
    with side_by_side(threads) as start:
        for plot in styled(plots, synthetic):
            start(partial(_save, plot, folder))
            captions[plot.name] = plot.caption
    write_json(folder / "captions.json", captions)


def warm_up() -> None:
    """Draw something, so that the backends and fonts are loaded in any later fork."""
    figure = new_figure(1)
    figure.text(0, 0, "0")
    _embed_only_glyphs()
    for plot in styled([Plot("", "", figure)], synthetic=False):
        for kind in ("png", "pdf"):
            plot.figure.savefig(io.BytesIO(), format=kind)


def _save(plot: Plot, folder: Path) -> None:
    _fix_layout(plot.figure)
    with whole(folder / f"{plot.name}.png") as scratch:
        plot.figure.savefig(scratch)
    with whole(folder / f"{plot.name}.pdf") as scratch:
        plot.figure.savefig(scratch, metadata={"CreationDate": None})


def _fix_layout(figure: Figure) -> None:
    """With a layout engine, each file would first be laid out and drawn once for nothing."""
    figure.set_dpi(mpl.rcParams["savefig.dpi"])
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)


@cache
def _embed_only_glyphs() -> None:
    """Keep the tables for kerning and ligatures out of the fonts in a PDF.

    Matplotlib has placed every glyph already, and cutting these tables down takes much of the
    time of a figure. It offers no setting for this, so the default of fontTools is extended.
    """
    from fontTools.subset import Options

    getattr(Options, "_drop_tables_default", []).extend(_UNUSED_FONT_TABLES)
