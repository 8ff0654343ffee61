# The hottest three days of each year near Paris, against forcing. The factors are in K per W m-2.
# Data: ERA5 (Copernicus), as prepared for ANKIALE by Y. Robin; forcing from IPCC AR6, chapter 7.
seed: 1
datasets:
  paris:
    url: https://raw.githubusercontent.com/yrobink/ANKIALE/57dd9ab4abc4fa4da77243f6ff803ddc6f58c69f/ANKIALE/data/EXAMPLE/Yo/IDF_ERA5_TX3x_year_1940-2024.nc
    sha256: bda67a515da24ee0d012af0b59f0d66477bd641df330939c10ee262e1e8696cc
    variable: TX3x
  human: &forcing
    url: https://raw.githubusercontent.com/IPCC-WG1/Chapter-7/2f948c862dbc158182ba47b863395ec1a4aa7998/data_output/AR6_ERF_1750-2019.csv
    sha256: 420e5b0bb96d6b19eed6bf1f1e890bf6f9e8548f29b6600c628c80a7e66ed63e
    variable: total_anthropogenic
    units: W m-2
  natural: {<<: *forcing, variable: total_natural}
analyses:
  heat:
    method: extremes
    prepare: {period: [1950, 2019], space: mean}
    observed: paris
    signals: {ANT: {given: human}, NAT: {given: natural}}
