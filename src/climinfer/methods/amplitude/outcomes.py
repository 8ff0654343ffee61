"""How a fit can end: with a proper solution, or with one of several faults."""

OUTCOMES = (
    "proper",
    "side condition failed: the simulation varies no more than its internal variance",
    "side condition failed: no variance is left for a common factor",
    "side condition failed: no variance is left for the second factor",
    "Heywood case: a specific variance is negative",
    "singular information",
    "not converged",
    "the indicators' covariance is singular, or no covariance after weighting",
)
# The code of an outcome is its place above.
PROPER = 0
NO_RESPONSE = 1
NO_FIRST_FACTOR = 2
NO_SECOND_FACTOR = 3
HEYWOOD = 4
SINGULAR = 5
NOT_CONVERGED = 6
NO_COVARIANCE = 7
