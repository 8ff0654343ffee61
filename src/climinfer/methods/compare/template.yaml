# A study for `compare`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run compare.yaml
seed: 1

datasets:
  observed: {files: data/observed.nc}
  models: {files: "data/{model}/{member}/*.nc"}  # a run's files are joined in time

analyses:
  variability:
    method: compare
    prepare:
      period: [1990, 2014]
      regrid: {resolution: 5}
      region: north-atlantic    # or a box, or a file of polygons
      space: {laplacians: 4}    # a few large-scale patterns
      detrend: {polynomial: 2}  # the series must be stationary
    reference: observed
    candidates: models          # or, in place of both, `all_pairs: [observed, models]`
    order: 2                    # raise it if the report says that residuals are not white
    harmonics: 5
    alpha: 0.05
