# A study for `extremes`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run extremes.yaml
seed: 1

datasets:
  observed: {files: data/observed.nc}          # daily values, or annual extremes
  all: {files: "data/all/{member}.nc"}         # runs under all forcings
  natural: {files: "data/natural/{member}.nc"}

analyses:
  hottest-day:
    method: extremes
    prepare:
      period: [1951, 2010]
      regrid: {resolution: 5}  # extremes are taken first
    regions: [EAS]             # each is fitted on its own
    observed: observed
    tail: max                  # or min
    fit: shift                 # scale for rain
    signals:
      ANT: {ensemble: all, minus: natural}
      NAT: {ensemble: natural}
    return_period: 20
