"""Names made of several parts."""


def joined(*parts: str) -> str:
    """The name of a subject in summary.csv."""
    return "/".join(filter(None, parts))
