# The settings of Mendlik (2016), on SYNTHETIC stand-ins. See docs/papers.md.
# config/examples/ensembles.yaml runs on those of the thesis's own tables that are public.
seed: 1
datasets:
  # Changes from 1961-1990 to 2021-2050 in the ENSEMBLES regional models, from their archive at DMI.
  regional:
    files: "{demo}/mendlik/regional.csv"
    columns: [tas, pr_percent, hurs, rsds, wss]
  # Monthly `tas` of CMIP5, historical and RCP8.5, from ESGF; join the two with `splice`.
  global: {files: "{demo}/mendlik/tas_{institute}_{model}.nc"}
analyses:
  changes: {method: projections, dataset: regional}
  subset: {method: select, dataset: regional, components: 3, clusters: 5}
  regions:
    method: projections
    dataset: global
    prepare: &regions {space: {regions: [IP, AL, SC]}}
    seasons: [DJF, JJA]
    reference_period: [1972, 2000]
    scenario_period: [2070, 2099]
  warming:
    method: trend
    dataset: global
    prepare: {space: {regions: [AL]}}
    seasons: JJA
  sources:
    method: uncertainty
    dataset: global
    prepare: *regions
    seasons: [DJF, JJA]
    # The stand-ins begin in January 1971, so their first whole winter is that of 1972.
    reference_period: [1972, 2000]
    scenario_period: [2070, 2099]
    models: [skew, lmm-het, lmm-family, lmm, lm]
    intervals: [profile, wald, bootstrap, nested]
    highlight: IP/JJA/tas
