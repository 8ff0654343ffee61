"""The preparation stages. Each turns a run into another that is computed when read."""
