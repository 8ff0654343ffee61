"""From the level of a two-sided interval to its quantiles."""

from scipy import special


def tail_shares(level: float) -> tuple[float, float]:
    """The shares of a distribution below the interval's lower and upper limit."""
    return (1 - level) / 2, (1 + level) / 2


def critical_value(level: float, dof: float | None = None) -> float:
    """The half-width in standard errors: Student's t with `dof`, or else the normal."""
    _, upper = tail_shares(level)
    return float(special.ndtri(upper) if dof is None else special.stdtrit(dof, upper))
