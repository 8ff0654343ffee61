"""The synthetic indices of extremes, and the names of their files."""

INDICES = {"extremes": ["TXx"], "wang": ["TXx", "TNx", "TXn", "TNn"]}
FILES = {
    part: [f"{index}_{source}.nc" for index in indices for source in ("observed", "ALL", "NAT")]
    for part, indices in INDICES.items()
}
