# The demo. Its data are SYNTHETIC: a rule writes them, and {demo} stands for their folder.
# SYN-Faithful and SYN-Twin follow the same process as the observations. SYN-Noisy has other noise,
# SYN-Forgetful other dynamics, and SYN-Late another annual cycle.
seed: 1

datasets:
  observed:
    files: "{demo}/observations/*.nc"
    variable: tos
  models:
    files: "{demo}/CMIP6/CMIP/*/{model}/historical/{member}/Omon/tos/**/*.nc"
    variable: tos

analyses:
  models:
    title: Does each model vary like the observations?
    method: compare
    prepare: &atlantic
      period: [1965, 2014]
      regrid: {resolution: 5}
      region: north-atlantic
      space: {laplacians: 4}
      detrend: {polynomial: 2}
    reference: {dataset: observed, period: [1990, 2014]}
    candidates:
      - {dataset: observed, period: [1965, 1989]}
      - {dataset: models, period: [1990, 2014]}
    order: 2
    harmonics: 5
    alpha: 0.01

  pairs:
    title: Which models resemble each other?
    method: compare
    prepare: *atlantic
    all_pairs: [observed, models]
    segments: [[1965, 1989], [1990, 2014]]
    alpha: 0.01

  observations:
    title: What do the observations look like?
    method: describe
    dataset: observed
    prepare:
      time: {over: year, statistic: mean}
      region: north-atlantic
