"""Do two vector time series come from the same process? (DelSole and Tippett 2024)

The paper's method lies in `varx` (the model), `nested` (the deviances, and the symbols used
throughout), `null` and `thresholds` (their significance), `decisions` (the stepwise test) and
`discriminants`. `permutation` and `sizes` are climinfer's additions. `analysis` puts them together.
"""
