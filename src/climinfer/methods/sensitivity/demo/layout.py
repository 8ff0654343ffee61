"""The names of the files of the synthetic planet, and of the synthetic ensemble of parameters."""

_FIELDS = ["observed.nc", "ALL.nc", "NAT.nc", "control.nc"]
WARMING_FILES = {"warming": [*_FIELDS, "forcing.csv", "heat.csv", "heat-control.csv"]}
PARAMETER_FILES = {"lewis": ["runs.csv", "observed.csv", "surface.csv", "upper.csv", "ocean.csv"]}
