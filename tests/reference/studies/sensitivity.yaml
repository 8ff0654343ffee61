# The built-in model on observations, and on members of two models with their own forcing.
datasets:
  north: {files: ../../../../shared/data/sensitivity/HadCRUT.5.0.1.0.analysis.summary_series.northern_hemisphere.annual.csv, variable: Anomaly (deg C), units: K}
  south: {files: ../../../../shared/data/sensitivity/HadCRUT.5.0.1.0.analysis.summary_series.southern_hemisphere.annual.csv, variable: Anomaly (deg C), units: K}
  hemispheres: {files: ../../../../shared/data/sensitivity/cmip6_picontrol_hemispheres.csv, columns: [nh, sh], units: K}
  heat: {files: ../../../../shared/data/sensitivity/h22-w0-2000m_merged.dat, variable: WO, units: 1e22 J}
  heat-error: {files: ../../../../shared/data/sensitivity/h22-w0-2000m_merged.dat, variable: WOse, units: 1e22 J}
  flux-control: {files: &global ../../../../shared/data/sensitivity/cmip6_global_annual.csv, variable: net_toa, units: W m-2, select: {experiment: piControl}}
  tas-control: {files: *global, variable: tas, units: K, select: {experiment: piControl}}
  flux: {files: *global, variable: net_toa, units: W m-2, select: {experiment: historical, model: [CanESM5, IPSL-CM6A-LR]}}
  tas: {files: *global, variable: tas, units: K, select: {experiment: historical, model: [CanESM5, IPSL-CM6A-LR]}}
  total: {files: ../../../../shared/data/sensitivity/AR6_ERF_1750-2019.csv, variable: total, units: W m-2}
  aerosol: {files: ../../../../shared/data/sensitivity/AR6_ERF_1750-2019.csv, variable: aerosol, units: W m-2}
  can-total: {files: &rfmip ../../../../shared/data/sensitivity/RFMIP-ERF-tier2.csv, variable: CanESM5 TOT, units: W m-2}
  can-aerosol: {files: *rfmip, variable: CanESM5 AER, units: W m-2}
  ipsl-total: {files: *rfmip, variable: IPSL-CM6A-LR TOT, units: W m-2}
  ipsl-aerosol: {files: *rfmip, variable: IPSL-CM6A-LR AER, units: W m-2}
analyses:
  observed:
    method: sensitivity
    model: {forcing: total, aerosol: aerosol}
    forcing_uncertainty: 0.1
    level: 0.9
    diagnostics:
      surface:
        observed: [north, south]
        control: hemispheres
        simulated: [nh, sh]
        prepare: {period: [1900, 2019], time: {block: 10}, anomaly: true}
        segments: {step: 2}
        truncation: 12
      ocean:
        observed: heat
        error: heat-error
        control: flux-control
        simulated: heat_2000
        ocean_share: 0.9
        statistic: trend
        prepare: {period: [1957, 2019]}
  CanESM5-r1:
    method: sensitivity
    model: {forcing: can-total, aerosol: can-aerosol, doubling: 3.68}
    level: 0.9
    diagnostics:
      surface: &surface
        observed: {dataset: tas, models: CanESM5, members: r1i1p1f1}
        control: tas-control
        simulated: global
        prepare: {period: [1895, 2014], time: {block: 10}, anomaly: true}
        truncation: 11
      ocean: &ocean
        observed: {dataset: flux, models: CanESM5, members: r1i1p1f1}
        control: flux-control
        simulated: heat
        ocean_share: 1
        statistic: trend
        prepare: {period: [1955, 2014]}
  CanESM5-r2:
    method: sensitivity
    model: {forcing: can-total, aerosol: can-aerosol, doubling: 3.68}
    level: 0.9
    diagnostics:
      surface: {<<: *surface, observed: {dataset: tas, models: CanESM5, members: r2i1p1f1}}
      ocean: {<<: *ocean, observed: {dataset: flux, models: CanESM5, members: r2i1p1f1}}
  CanESM5-r3:
    method: sensitivity
    model: {forcing: can-total, aerosol: can-aerosol, doubling: 3.68}
    level: 0.9
    diagnostics:
      surface: {<<: *surface, observed: {dataset: tas, models: CanESM5, members: r3i1p1f1}}
      ocean: {<<: *ocean, observed: {dataset: flux, models: CanESM5, members: r3i1p1f1}}
  CanESM5-r4:
    method: sensitivity
    model: {forcing: can-total, aerosol: can-aerosol, doubling: 3.68}
    level: 0.9
    diagnostics:
      surface: {<<: *surface, observed: {dataset: tas, models: CanESM5, members: r4i1p1f1}}
      ocean: {<<: *ocean, observed: {dataset: flux, models: CanESM5, members: r4i1p1f1}}
  IPSL-CM6A-LR-r1:
    method: sensitivity
    model: {forcing: ipsl-total, aerosol: ipsl-aerosol, doubling: 3.58}
    level: 0.9
    diagnostics:
      surface: {<<: *surface, observed: {dataset: tas, models: IPSL-CM6A-LR, members: r1i1p1f1}}
      ocean: {<<: *ocean, observed: {dataset: flux, models: IPSL-CM6A-LR, members: r1i1p1f1}}
  IPSL-CM6A-LR-r2:
    method: sensitivity
    model: {forcing: ipsl-total, aerosol: ipsl-aerosol, doubling: 3.58}
    level: 0.9
    diagnostics:
      surface: {<<: *surface, observed: {dataset: tas, models: IPSL-CM6A-LR, members: r2i1p1f1}}
      ocean: {<<: *ocean, observed: {dataset: flux, models: IPSL-CM6A-LR, members: r2i1p1f1}}
  IPSL-CM6A-LR-r3:
    method: sensitivity
    model: {forcing: ipsl-total, aerosol: ipsl-aerosol, doubling: 3.58}
    level: 0.9
    diagnostics:
      surface: {<<: *surface, observed: {dataset: tas, models: IPSL-CM6A-LR, members: r3i1p1f1}}
      ocean: {<<: *ocean, observed: {dataset: flux, models: IPSL-CM6A-LR, members: r3i1p1f1}}
  IPSL-CM6A-LR-r4:
    method: sensitivity
    model: {forcing: ipsl-total, aerosol: ipsl-aerosol, doubling: 3.58}
    level: 0.9
    diagnostics:
      surface: {<<: *surface, observed: {dataset: tas, models: IPSL-CM6A-LR, members: r4i1p1f1}}
      ocean: {<<: *ocean, observed: {dataset: flux, models: IPSL-CM6A-LR, members: r4i1p1f1}}
