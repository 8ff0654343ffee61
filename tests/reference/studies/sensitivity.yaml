# The effective sensitivity of the observed record, with the controls of 7 and of 48 models.
datasets:
  north: {files: ../../../../shared/data/sensitivity/HadCRUT.5.0.1.0.analysis.summary_series.northern_hemisphere.annual.csv, variable: Anomaly (deg C), units: K}
  south: {files: ../../../../shared/data/sensitivity/HadCRUT.5.0.1.0.analysis.summary_series.southern_hemisphere.annual.csv, variable: Anomaly (deg C), units: K}
  hemispheres: {files: ../../../../shared/data/sensitivity/cmip6_picontrol_hemispheres.csv, columns: [nh, sh], units: K}
  flux-control: {files: ../../../../shared/data/sensitivity/cmip6_global_annual.csv, variable: net_toa, units: W m-2, select: {experiment: piControl}}
  total: {files: ../../../../shared/data/sensitivity/AR6_ERF_1750-2019.csv, variable: total, units: W m-2}
  aerosol: {files: ../../../../shared/data/sensitivity/AR6_ERF_1750-2019.csv, variable: aerosol, units: W m-2}
  volcanic: {files: ../../../../shared/data/sensitivity/AR6_ERF_1750-2019.csv, variable: volcanic, units: W m-2}
  heat: {files: &heat ../../../../shared/data/sensitivity/AR6_OHC_ensemble_IGCC_update_2024-04-13.csv, variable: Central Estimate Full-depth, units: ZJ}
  heat-error: {files: *heat, variable: Full-depth Uncertainty (1-sigma), units: ZJ}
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
        control: hemispheres
        simulated: [nh, sh]
        # All whole decades but the 1850s, when few places were measured.
        prepare: {period: [1860, 2019], time: {block: 10}, anomaly: true}
        segments: {step: 2}
        truncation: 12
      ocean:
        # The full depth, of which the ocean has 91% of the Earth's gain (IPCC AR6).
        observed: heat
        error: heat-error
        control: flux-control
        simulated: heat
        ocean_share: 0.91
        statistic: trend
        prepare: {period: [1971, 2019]}
