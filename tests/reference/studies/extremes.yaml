# Each member of four large ensembles as the observations of Paris heat.
seed: 1
datasets:
  paris: {files: "../../../../shared/data/extremes/paris_models/*_{model}.nc", units: K, select: {period: historical}}
analyses:
  perfect:
    method: extremes
    prepare: {period: [1951, 2010]}
    perfect_model: true
    indices:
      CanESM5: {observed: &a {dataset: paris, models: CanESM5}, signals: {ALL: {ensemble: *a}}}
      MIROC6: {observed: &b {dataset: paris, models: MIROC6}, signals: {ALL: {ensemble: *b}}}
      ACCESS-ESM1-5: {observed: &c {dataset: paris, models: ACCESS-ESM1-5}, signals: {ALL: {ensemble: *c}}}
      MPI-ESM1-2-LR: {observed: &d {dataset: paris, models: MPI-ESM1-2-LR}, signals: {ALL: {ensemble: *d}}}
