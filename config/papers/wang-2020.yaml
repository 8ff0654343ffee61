# The settings of Wang et al. (2020), on SYNTHETIC stand-ins. See docs/papers.md.
# It takes about 7 minutes on 2 cores.
seed: 1
datasets:
  # The annual indices of HadEX2, from the Met Office Hadley Centre, and those of the 50 ALL and 50
  # NAT members of CanESM2, from the Canadian Centre for Climate Modelling and Analysis.
  TXx: {files: "{demo}/wang/TXx_observed.nc"}
  TXx-ALL: {files: "{demo}/wang/TXx_ALL.nc"}
  TXx-NAT: {files: "{demo}/wang/TXx_NAT.nc"}
  TNx: {files: "{demo}/wang/TNx_observed.nc"}
  TNx-ALL: {files: "{demo}/wang/TNx_ALL.nc"}
  TNx-NAT: {files: "{demo}/wang/TNx_NAT.nc"}
  TXn: {files: "{demo}/wang/TXn_observed.nc"}
  TXn-ALL: {files: "{demo}/wang/TXn_ALL.nc"}
  TXn-NAT: {files: "{demo}/wang/TXn_NAT.nc"}
  TNn: {files: "{demo}/wang/TNn_observed.nc"}
  TNn-ALL: {files: "{demo}/wang/TNn_ALL.nc"}
  TNn-NAT: {files: "{demo}/wang/TNn_NAT.nc"}
analyses:
  attribution:
    method: extremes
    prepare: &boxes {period: [1951, 2010], regrid: {resolution: 5}}
    regions: &regions [ALA, CGL, WNA, CNA, ENA, NEU, SEU, NAS, CAS, TIB, EAS, SAS, AUS]
    indices:
      TXx:
        observed: TXx
        signals: &TXx {ANT: {ensemble: TXx-ALL, minus: TXx-NAT}, NAT: {ensemble: TXx-NAT}}
      TNx:
        observed: TNx
        signals: &TNx {ANT: {ensemble: TNx-ALL, minus: TNx-NAT}, NAT: {ensemble: TNx-NAT}}
      TXn:
        observed: TXn
        signals: &TXn {ANT: {ensemble: TXn-ALL, minus: TXn-NAT}, NAT: {ensemble: TXn-NAT}}
      TNn:
        observed: TNn
        signals: &TNn {ANT: {ensemble: TNn-ALL, minus: TNn-NAT}, NAT: {ensemble: TNn-NAT}}
    estimators: [csei, cse]
    bootstrap: {signals: 32, observations: 32, block: 5}
  one-signal: &perfect
    method: extremes
    prepare: *boxes
    regions: *regions
    perfect_model: true
    estimators: [csei, cse]
    indices:
      TXx: {observed: TXx-ALL, signals: {ALL: {ensemble: TXx-ALL}}}
      TNx: {observed: TNx-ALL, signals: {ALL: {ensemble: TNx-ALL}}}
      TXn: {observed: TXn-ALL, signals: {ALL: {ensemble: TXn-ALL}}}
      TNn: {observed: TNn-ALL, signals: {ALL: {ensemble: TNn-ALL}}}
  two-signals:
    <<: *perfect
    indices:
      TXx: {observed: TXx-ALL, signals: *TXx}
      TNx: {observed: TNx-ALL, signals: *TNx}
      TXn: {observed: TXn-ALL, signals: *TXn}
      TNn: {observed: TNn-ALL, signals: *TNn}
