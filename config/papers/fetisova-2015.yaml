# The settings of Fetisova (2015), on SYNTHETIC stand-ins. See docs/papers.md.
seed: 1
datasets:
  # The COSMOS millennium runs (Jungclaus et al. 2010), from the World Data Center for Climate.
  landuse: {files: "{demo}/fetisova/landuse.nc"}
  volcanic: {files: "{demo}/fetisova/volcanic.nc"}
  E1: {files: "{demo}/fetisova/total.nc"}
  E2: {files: "{demo}/fetisova/total-strong-sun.nc"}
analyses:
  land-use: &experiment
    method: pseudoproxy
    prepare: &decades {period: [850, 1849], time: {block: 10}, region: land}
    simulation: landuse
    total: E1
    noise: [0.6667, 0.94]
    two_periods: [0.94, 0.6667]
    repeats: 1000
  volcanoes:
    <<: *experiment
    simulation: volcanic
  # The appendix's checks of the ensembles, with one member as the observations.
  E1: &checks
    method: amplitude
    prepare: *decades
    simulation: E1
    observed: {dataset: E2, members: r1i1p1f1}
  E2:
    <<: *checks
    simulation: E2
    observed: {dataset: E1, members: r1i1p1f1}
