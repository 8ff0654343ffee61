"""The pseudo-proxy experiments of sections 3.3 to 3.5 of Fetisova (2015)."""
