# The CMIP6 models of the IPCC Atlas under SSP5-8.5.
seed: 1
datasets:
  atlas:
    files: "../../../../shared/data/regional/atlas/CMIP6_{model}_historical_{member}.csv"
    splice: {year: 2015, files: "../../../../shared/data/regional/atlas/CMIP6_{model}_ssp585_{member}.csv"}
    columns: [NEU, WCE, MED]
    period: [1970, 2099]
    exclude: EC-Earth3-Veg-LR  # It has no scenario.
analyses:
  changes: &atlas
    method: projections
    dataset: atlas
    seasons: [DJF, JJA]
    reference_period: [1971, 2000]
    scenario_period: [2070, 2099]
  subset: {<<: *atlas, method: select, clusters: 5}
  warming: {method: trend, dataset: atlas, seasons: JJA}
  sources:
    <<: *atlas
    method: uncertainty
    families: {file: ../../../../shared/data/ensemble/genealogy.csv, model: CMIP6 names}
