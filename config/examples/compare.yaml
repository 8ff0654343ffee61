# Two members of one model, which should vary alike.
# Data: IPSL-CM6A-LR historical runs (CMIP6; for non-commercial use), regridded by the MESMER group.
seed: 1
datasets:
  ipsl:
    url:
      - https://raw.githubusercontent.com/MESMER-group/mesmer/573c204f5c87dc00cc9f063d8f677a2c002181b6/data/cmip6-ng/tas/mon/g025/tas_mon_IPSL-CM6A-LR_historical_r1i1p1f1_g025.nc
      - https://raw.githubusercontent.com/MESMER-group/mesmer/573c204f5c87dc00cc9f063d8f677a2c002181b6/data/cmip6-ng/tas/mon/g025/tas_mon_IPSL-CM6A-LR_historical_r2i1p1f1_g025.nc
    sha256:
      - 6cb08e527b7ef6038fdf0899c62a8603353038908ee163f98fa81cac79c88d24
      - eef721eac7d2030b0f92da3ae8a5ce133d65e37b770a94b4b7d40a8002310e3b
    files: "tas_mon_{model}_historical_{member}_g025.nc"
analyses:
  members:
    method: compare
    prepare:
      period: [1965, 2014]
      region: north-atlantic
      space: {laplacians: 3}
      detrend: {polynomial: 2}
    reference: {dataset: ipsl, members: r1i1p1f1}
    candidates: {dataset: ipsl, members: r2i1p1f1}
  climate:
    method: describe
    dataset: ipsl
    prepare: {time: {over: year}}
