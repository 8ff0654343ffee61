# A study for `trend`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run trend.yaml
seed: 1

datasets:
  temperature:
    files: "data/{institute}/{model}/historical/{member}/*.nc"
    splice: {year: 2015, files: "data/{institute}/{model}/ssp585/{member}/*.nc"}

analyses:
  warming:
    method: trend
    dataset: temperature  # a list brings more variables or scenarios
    prepare:
      space: {regions: [IP, AL, SC]}  # or your own: {Alps: {lat: [44, 48], lon: [5, 15]}}
    seasons: [DJF, JJA]
    # origin: 1981        # the year of the intercept
    # families: families.csv  # with the columns model and family; by default the institutes
