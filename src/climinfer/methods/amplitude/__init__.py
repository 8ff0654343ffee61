"""The amplitude of a simulated response, from latent factor models (Fetisova 2015).

Equation, section and table numbers in this package are those of that thesis. The series that a
model is fitted to are its indicators: x, the simulation under one forcing; z, the proxy or observed
series; and, in the larger models, a simulation under all forcings. A sample is one such set of
series, and many samples are fitted at once.
"""
