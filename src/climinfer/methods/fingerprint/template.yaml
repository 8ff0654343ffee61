# A study for `fingerprint`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run fingerprint.yaml
seed: 1

datasets:
  observed: {files: data/observed.nc}
  all: {files: "data/all/{member}.nc"}
  natural: {files: "data/natural/{member}.nc"}
  control: {files: "data/control/{model}.nc"}  # unforced runs, as long as can be had

analyses:
  warming:
    method: fingerprint
    prepare:
      period: [1950, 2019]
      time: [{over: year}, {block: 5}]
      regrid: {resolution: [30, 60]}  # few values, since the controls must give their covariance
      anomaly: true
    observed: observed
    control: control
    segments: {step: 4}               # a segment starts every 4 prepared steps
    covariance: ledoit-wolf           # separable gives narrower intervals
    signals:
      ALL: {ensemble: all}
      NAT: {ensemble: natural}
    combinations:                     # what is reported
      ANT: {ALL: 1, NAT: -1}
      NAT: {NAT: 1}
