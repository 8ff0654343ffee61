"""The amplitude of a simulated response, from latent factor models (Fetisova 2015)."""
