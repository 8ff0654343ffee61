# A study for `pseudoproxy`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run pseudoproxy.yaml
seed: 1

datasets:
  forced: {files: "data/forced/{member}.nc"}  # runs under the one forcing
  all: {files: "data/all/{member}.nc"}        # the same model under all forcings

analyses:
  trial:
    method: pseudoproxy
    prepare:
      period: [850, 1849]
      time: [{over: year}, {block: 10}]
    simulation: forced
    total: all
    noise: [0.67, 0.94]  # shares of noise in the pseudo-proxies' variance
    repeats: 1000
