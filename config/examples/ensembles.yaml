# CMIP5 and ENSEMBLES over Europe. Data: the tables of T. Mendlik's R package wux.
seed: 1
datasets:
  alps:
    url: https://raw.githubusercontent.com/cran/wux/77c246fbd25db73bfe318625e5dddde9bd06df3e/data/alpinesummer.csv.xz
    sha256: 054af4b1d384147361abbfbb723ebe1216d281b364a7cadb0efa6192e724aea0
    variable: air_temperature
    labels: {time: year, model: gcm, member: acronym}
    units: degC
    exclude: FIO-ESM
  regional:
    url: https://raw.githubusercontent.com/cran/wux/77c246fbd25db73bfe318625e5dddde9bd06df3e/data/ensembles.csv.bz2
    sha256: 4ae605e123a3dcbabb4fd7c61ad4684bf527216453ee13b9a76f222ce59f7e3e
    columns: [delta.air_temperature, perc.delta.precipitation_amount]
    labels: {model: gcm, member: acronym, region: subreg, season: season}
analyses:
  changes: {method: projections, dataset: regional}
  subset: {method: select, dataset: regional, clusters: 5}
  warming: {method: trend, dataset: alps}
  sources:
    method: uncertainty
    dataset: alps
    reference_period: [1971, 2000]
    scenario_period: [2070, 2099]
