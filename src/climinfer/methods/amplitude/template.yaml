# A study for `amplitude`. Point the datasets at your files; paths are relative to this file.
# `climinfer inspect FILES` writes such entries. Then: climinfer run amplitude.yaml
seed: 1

datasets:
  forced: {files: "data/forced/{member}.nc"}  # runs under the one forcing
  proxy: {files: data/proxy.csv, units: K}

analyses:
  response:
    method: amplitude
    prepare:
      period: [850, 1849]
      time: [{over: year}, {block: 10}]  # long enough to make internal variability white
      region: land                       # what the proxy stands for
    simulation: forced
    observed: proxy
    # proxy_noise: 0.02                  # the variance of its error in a block; allows more models
