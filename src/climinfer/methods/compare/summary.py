"""The rows of summary.csv."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.io.summary import Row, notes
from climinfer.methods.compare.findings import findings

__all__ = ["findings", "summary_rows"]

UNSTABLE = "not reliable: unstable fit"


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    values = {str(name): variable.values for name, variable in results.variables.items()}
    steps, unstable = values["step"].tolist(), values["spectral_radius"] >= 1
    monte_carlo = "threshold_mc" in values
    for k, subject in enumerate(values["pair"].tolist()):
        doubt = UNSTABLE if unstable[[values["first"][k], values["second"][k]]].any() else ""
        stop = int(values["first_rejected_step"][k])
        yield Row(subject, "differs", values["differs"][k], note=doubt)
        name = steps[stop - 1] if stop else "none"
        yield Row(subject, "first_rejected_step", stop, note=notes(name, doubt))
        for i, step in enumerate(steps):
            late = f"not reached: {name} differs" if 0 < stop <= i and step != "total" else ""
            note, deviance = doubt or late, values["deviance"][k, i]
            yield Row(
                subject, f"deviance_{step}", deviance, p_value=values["p_value"][k, i], note=note
            )
            yield Row(
                subject, f"threshold_{step}", values["threshold"][i], level=1 - values["level"][i]
            )
            if monte_carlo:
                p_value, limit = values["p_value_mc"][k, i], values["threshold_mc"][k, i]
                yield Row(subject, f"deviance_{step}_mc", deviance, p_value=p_value, note=note)
                yield Row(subject, f"threshold_{step}_mc", limit, level=1 - values["level"][i])
        if results.attrs["mode"] == "reference":
            yield from _discriminant_rows(results.isel(pair=k), subject)
    for k, subject in enumerate(values["series"].tolist()):
        yield Row(subject, "steps", values["length"][k], note=str(values["span"][k]))
        for check in ("ljung_box", "kurtosis"):
            note = "cannot be computed" if np.isnan(values[check][k]) else ""
            yield Row(subject, check, values[check][k], p_value=values[f"{check}_p"][k], note=note)
        p_value = values["whiteness_p"][k]
        yield Row(
            subject,
            "whiteness",
            p_value=p_value,
            note="cannot be computed" if np.isnan(p_value) else "",
        )
        yield Row(
            subject,
            "spectral_radius",
            values["spectral_radius"][k],
            note=UNSTABLE * int(unstable[k]),
        )


def _discriminant_rows(pair: xr.Dataset, subject: str) -> Iterator[Row]:
    alpha, monte_carlo = float(pair.attrs["alpha"]), "threshold_mc" in pair
    for end, mode in (("max", 0), ("min", -1)):
        yield Row(subject, f"noise_ratio_{end}", float(pair.noise_ratio[mode]))
        if monte_carlo:
            limit = float(pair[f"threshold_ratio_{end}_mc"])
            yield Row(subject, f"threshold_noise_ratio_{end}_mc", limit, level=1 - alpha / 2)
    for i, step in enumerate(pair.tested.values[1:], 1):
        yield Row(subject, f"leading_{step}", float(pair.mode_deviance[i, 0]))
        if monte_carlo:
            limit = float(pair.threshold_leading_mc[i])
            yield Row(subject, f"threshold_leading_{step}_mc", limit, level=1 - alpha)
