"""The statistical methods, one package each."""
