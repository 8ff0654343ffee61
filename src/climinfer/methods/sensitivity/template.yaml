# A study for `sensitivity`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run sensitivity.yaml
seed: 1

datasets:
  temperature: {files: data/observed.nc}
  control: {files: "data/control/{model}.nc"}       # unforced runs
  heat: {files: data/heat.csv, units: 1e22 J}       # of the ocean, to its full depth
  heat-control: {files: data/heat-control.csv, units: 1e22 J}
  forcing: {files: data/forcing.csv, variable: total, units: W m-2}
  aerosol: {files: data/forcing.csv, variable: aerosol, units: W m-2}

analyses:
  parameters:
    method: sensitivity
    model: {forcing: forcing, aerosol: aerosol}  # the built-in model; or give your own `runs`
    forcing_uncertainty: 0.1
    # priors: {aerosol: {mean: -1.3, sd: 0.43}}  # what other evidence says, here the IPCC's
    diagnostics:
      surface:
        observed: temperature
        control: control
        simulated: [sh, nh]  # the model's output for each band, from the south
        prepare:
          period: [1900, 2019]
          time: [{over: year}, {block: 10}]
          regrid: {resolution: [30, 60]}
          space: {zonal: [-90, 0, 90]}
          anomaly: {period: [1960, 1989], per_cell: true}
        segments: {step: 3}
        truncation: 12       # see the figure `truncations`
      ocean: {observed: heat, control: heat-control, simulated: heat, statistic: trend}
