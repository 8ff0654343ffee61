# The settings of DelSole and Tippett (2024), on SYNTHETIC stand-ins. See docs/papers.md.
seed: 1
datasets:
  # ERSSTv5, from NOAA's Physical Sciences Laboratory.
  observed: {files: "{demo}/delsole/observations/*.nc", period: [1969, 2018]}
  # Monthly `tos` of the CMIP5 piControl runs, from ESGF.
  controls:
    files: "{demo}/delsole/CMIP6/CMIP/*/{model}/piControl/**/*.nc"
    last_years: 50
analyses:
  models: &models
    method: compare
    prepare: &atlantic
      regrid: {resolution: 5}
      region: north-atlantic
      space: {laplacians: 4}
      detrend: {polynomial: 2}
    reference: {dataset: observed, period: [1994, 2018]}
    candidates:
      - {dataset: observed, period: [1969, 1993]}
      - {dataset: controls, last_years: 25}
    order: 2
    harmonics: 5
    alpha: 0.01
  three-years:
    <<: *models
    candidates:
      - {dataset: observed, period: [1969, 1971]}
      - {dataset: controls, last_years: 3}
    scan: false
  pairs:
    method: compare
    prepare: *atlantic
    all_pairs: [observed, controls]
    segments: 2
    order: 2
    harmonics: 5
    alpha: 0.01
