"""The synthetic indices of extremes, and the names of their files."""

INDICES = {"extremes": ["TXx"], "wang": ["TXx", "TNx", "TXn", "TNn"]}
"""By their folder in the synthetic archive: for the demo, and in place of the paper's data."""
SOURCES = ("observed", "ALL", "NAT")


def file_name(index: str, source: str) -> str:
    return f"{index}_{source}.nc"


def _file_names(indices: list[str]) -> list[str]:
    return [file_name(index, source) for index in indices for source in SOURCES]


FILES = {folder: _file_names(indices) for folder, indices in INDICES.items()}
