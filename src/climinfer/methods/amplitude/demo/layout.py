"""The names of the files of the synthetic millennia."""

_SIMULATIONS = ["volcanic.nc", "landuse.nc", "total.nc", "control.nc"]
FILES = {
    "millennium": [*_SIMULATIONS, "proxy.csv"],
    "fetisova": [*_SIMULATIONS, "total-strong-sun.nc"],
}
