"""Maps of the regions that fields are averaged over."""

import xarray as xr
from matplotlib.colors import Normalize

from climinfer.plots import maps
from climinfer.plots.style import Plot, first_of, panels

_MOST_PANELS = 12


def weights(results: xr.Dataset) -> Plot:
    shown = min(results.sizes["area"], _MOST_PANELS)
    map_width = 2.0 if shown > 2 else 3.2
    height = 0.4 + map_width * maps.shape_of(results)
    figure, grid = panels(shown, 3, height, sharex=True, sharey=True)
    for position, axes in enumerate(grid):
        fractions = results.area_fraction.isel(area=position)
        image = maps.draw_map(
            axes, results, fractions.where(fractions > 0), Normalize(0, 1), diverging=False
        )
        axes.set_title(fractions.area.item())
    figure.colorbar(image, ax=grid, label="share of the cell", shrink=0.8)
    caption = (
        "The share of each cell of the first run's grid that counts in a region; its weight is "
        "that times its area."
    )
    caption += first_of(shown, results.sizes["area"], "regions")
    return Plot("region-weights", caption, figure)
