# A study for `calibration`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run calibration.yaml
seed: 1

analyses:
  my-sizes:
    method: calibration  # needs no data
    repeats: 1000
    scenarios:           # `of` is the method; the other keys are the sizes of your own data
      my ensemble: {of: uncertainty, families: 12, members: 3, years: 30}
      my records: {of: compare, steps: [360, 240], components: 3}
