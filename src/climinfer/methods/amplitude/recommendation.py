"""The model that the thesis's rules choose."""

from climinfer.methods.amplitude.factor import FIRST, SECOND
from climinfer.methods.amplitude.models import PROPER, STRUCTURES, Fits


def recommended(fits: dict[str, Fits]) -> tuple[str, str]:
    """In the order of section 3.3, for the ensemble mean."""

    def usable(name: str) -> bool:
        return name in fits and bool(fits[name].acceptable[0])

    def significant(name: str, factor: int) -> bool:
        values, errors = fits[name].parameters, fits[name].errors
        assert values is not None and errors is not None
        return bool(abs(values[0, factor, 1]) > 1.96 * errors[0, factor, 1])

    if usable("fa22") and significant("fa22", SECOND):
        return (
            "fa22",
            "the observations vary more than one factor and their noise explain, as they would "
            "under other forcings, or if that noise is understated",
        )
    if usable("fa21-over"):
        larger = [
            name
            for name, own in STRUCTURES.items()
            if own.indicators == 3 and own.dof and usable(name)
        ]
        if larger and significant("fa21-over", FIRST):
            best = min(larger, key=lambda name: fits[name].indices["g"][0] - 2 * fits[name].dof)
            return (
                best,
                "the response is significant, and of the acceptable models with three "
                "indicators it has the least AIC",
            )
        return "fa21-over", "one factor with known variances fits acceptably"
    if "fa21" in fits and fits["fa21"].outcome[0] == PROPER:
        tried = (
            "the models with known observational noise do not hold"
            if "fa21-over" in fits
            else "it needs no knowledge of the observations' noise"
        )
        return "fa21", tried
    return (
        "calibrated",
        "it needs no side condition, and none of the thesis's recommended models was fitted "
        "with a proper solution",
    )
