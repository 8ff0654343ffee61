"""Do two vector time series come from the same process? (DelSole and Tippett 2024)"""
