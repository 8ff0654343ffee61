# The settings of Lewis (2013), on SYNTHETIC stand-ins whose truth is 2.8, 1.5 and -0.6.
# See docs/papers.md. The paper's data are 499 runs of the MIT 2D model by Forest et al. (2006),
# with HadCM2 and GFDL controls; ask those authors. Give them as tables of ready-made diagnostics.
datasets:
  runs: {files: "{demo}/lewis/runs.csv"}
  observed: {files: "{demo}/lewis/observed.csv"}
  surface: {files: "{demo}/lewis/surface.csv"}
  upper: {files: "{demo}/lewis/upper.csv"}
  ocean: {files: "{demo}/lewis/ocean.csv"}
analyses:
  revised: &revised
    method: sensitivity
    runs: runs
    observed: observed
    parameters:
      ecs: {from: 0.5, to: 10, step: 0.1, units: K}
      sqrt_kv: {from: 0, to: 8, step: 0.1, units: cm s-1/2}
      aerosol: {from: -1.5, to: 0.5, step: 0.05, units: W m-2}
    level: 0.9
    diagnostics:
      surface: &surface {columns: surface_*, control: surface, truncation: 16, dof: 40, spline_df: 128}
      ocean: &ocean {columns: ocean_*, control: ocean, spline_df: 256}
  with-upper-air:
    <<: *revised
    diagnostics:
      surface: *surface
      ocean: *ocean
      upper: {columns: upper_*, control: upper, truncation: 12, dof: 39, spline_df: 64}
