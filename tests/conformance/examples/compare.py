import numpy as np
import xarray as xr

from example import Example
from synthetic import varx_values

coordinates = {
    "time": xr.date_range("2000", periods=180, freq="MS"),
    "region": ["north", "middle", "south"],
}
attributes = {"units": "K", "long_name": "tas"}
observed = xr.DataArray(270 + varx_values(180, 0), coordinates, name="tas", attrs=attributes)
runs = [varx_values(180, 1), varx_values(180, 2, noise=1.6), varx_values(180, 3, persistence=0.1)]
models = xr.DataArray(
    270 + np.array(runs),
    {"model": ["SYN-Alike", "SYN-Noisy", "SYN-Forgetful"]} | coordinates,
    name="tas",
    attrs=attributes,
)
EXAMPLE = Example({"reference": observed, "candidates": models, "order": 1, "harmonics": 1})
