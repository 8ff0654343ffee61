# The response of ten CESM members to all forcings of the last millennium, against a reconstruction.
# Data: CESM Last Millennium Ensemble (NCAR), as global means by LinkedEarth; PAGES 2k (2019).
seed: 1
datasets:
  cesm:
    url: https://raw.githubusercontent.com/LinkedEarth/PyleoclimPaper/18499ccc44bd2a96baabfac63789417122ff2834/MDConfrontation/data/PMIP3_GMST.txt
    sha256: ed60baed8ffeea1c02631f9fa6bbd6d480916ae35ea74c450631a0df0289726f
    members: CESM_member_*
    units: K
    anomaly: true
  pages2k:
    url: https://raw.githubusercontent.com/Archaeo-Programmer/paleoMAT/58dc088f636651c89fbfaee7ec81bf4cd6d1da49/data-raw/Full_ensemble_median_and%2095pct_range.csv
    sha256: f2d9dbd1a002c70a697b5de40a7d3b769e0e8a7cf1123a266e63e3fadee73bc4
    variable: Full_ensemble_median
    units: K
    anomaly: true
analyses:
  millennium:
    method: amplitude
    prepare: &decades {period: [850, 1849], time: {block: 10}}
    simulation: cesm
    observed: pages2k
  pseudo-proxies:
    method: pseudoproxy
    prepare: *decades
    simulation: cesm
    total: cesm
