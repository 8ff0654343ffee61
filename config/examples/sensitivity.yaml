# The effective sensitivity of the observed record, with the built-in model and an energy budget.
# Data: HadCRUT5 (Met Office); forcing from IPCC AR6; its ocean heat as updated by the Indicators of
# Global Climate Change; CMIP6 controls from Nicholls et al. (2021). No controls of heat are to be had
# as one file, so the error of its trend comes from the scatter about it alone.
datasets:
  north:
    url: https://raw.githubusercontent.com/vincentpost/PythonEssentialsV/f8ad8526c4dc3fc60924772725bff0d14e50e092/HadCRUT.5.0.1.0.analysis.summary_series.northern_hemisphere.annual.csv
    sha256: 53c8c818c144db5eb9447c0d547d9d923c8424057614aa2778cf7c5f2cba58b5
    variable: Anomaly (deg C)
    units: K
  south:
    url: https://raw.githubusercontent.com/vincentpost/PythonEssentialsV/f8ad8526c4dc3fc60924772725bff0d14e50e092/HadCRUT.5.0.1.0.analysis.summary_series.southern_hemisphere.annual.csv
    sha256: 9ff01b7edc320f53cb1f96f9e10617337fa01558cddf46c672999f30d085724b
    variable: Anomaly (deg C)
    units: K
  total: &forcing
    url: https://raw.githubusercontent.com/IPCC-WG1/Chapter-7/2f948c862dbc158182ba47b863395ec1a4aa7998/data_output/AR6_ERF_1750-2019.csv
    sha256: 420e5b0bb96d6b19eed6bf1f1e890bf6f9e8548f29b6600c628c80a7e66ed63e
    variable: total
    units: W m-2
  aerosol: {<<: *forcing, variable: aerosol}
  volcanic: {<<: *forcing, variable: volcanic}
  heat: &heat
    url: https://raw.githubusercontent.com/ClimateIndicator/ocean-heat-content/489718aa8d16e3a78fb0ae0c0b558ffa666dbda2/Output/AR6_OHC_ensemble_IGCC_update_2024-04-13.csv
    sha256: b7ff5a6941e10c92213b4a05830ab0fb5cdc170a9375b7d6dd746f7c3180dc14
    variable: Central Estimate Full-depth
    units: ZJ
  heat-error: {<<: *heat, variable: Full-depth Uncertainty (1-sigma)}
  control:
    url:
      - https://raw.githubusercontent.com/ClimateIndicator/anthropogenic-warming-assessment/1a3ebbf5eddaa05908e5f82d987df7185c163095/attribution_methods/GlobalWarmingIndex/data/piControl/CMIP6/average-year-mid-year/CMIP6/CMIP/CCCma/CanESM5/piControl/r1i1p1f1/Amon/tas/gn/v20190429/netcdf-scm_tas_Amon_CanESM5_piControl_r1i1p1f1_gn_5201-6200.MAG
      - https://raw.githubusercontent.com/ClimateIndicator/anthropogenic-warming-assessment/1a3ebbf5eddaa05908e5f82d987df7185c163095/attribution_methods/GlobalWarmingIndex/data/piControl/CMIP6/average-year-mid-year/CMIP6/CMIP/INM/INM-CM5-0/piControl/r1i1p1f1/Amon/tas/gr1/v20190619/netcdf-scm_tas_Amon_INM-CM5-0_piControl_r1i1p1f1_gr1_1996-3196.MAG
    sha256:
      - 32d5876fc486537ce785c26bcb22f580a527f0924703f6a6e8bc2afd43da47f0
      - a02d9b937c335d8f5ef2d4db47d054ceafb2b5376ae5f69d1d47042e009639c7
    files: "netcdf-scm_tas_Amon_{model}_piControl_*.MAG"
    columns: [NH, SH]
analyses:
  observed:
    method: sensitivity
    model:
      forcing: total
      aerosol: aerosol
      # Eruptions cool less than their forcing suggests (Gregory et al. 2016).
      efficacies: {volcanic: {forcing: volcanic, efficacy: 0.6}}
      # The IPCC's pattern effect: 0.5 W m-2 K-1, very likely 0 to 1.
      feedback_shift: {mean: 0.5, sd: 0.3}
    # The IPCC's aerosol forcing, very likely -2.0 to -0.6. Two hemispheres alone pin it down poorly.
    priors: {aerosol: {mean: -1.3, sd: 0.43}}
    forcing_uncertainty: 0.1
    level: 0.9
    diagnostics:
      surface:
        observed: [north, south]
        control: control
        simulated: [nh, sh]
        # All whole decades but the 1850s, when few places were measured.
        prepare: {period: [1860, 2019], time: {block: 10}, anomaly: true}
        segments: {step: 2}
        truncation: 8
      ocean:
        # The full depth, of which the ocean has 91% of the Earth's gain (IPCC AR6).
        observed: heat
        error: heat-error
        simulated: heat
        ocean_share: 0.91
        statistic: trend
        prepare: {period: [1971, 2019]}
