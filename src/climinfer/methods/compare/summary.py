"""The rows of summary.csv."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.names import joined
from climinfer.io.summary import Row, notes
from climinfer.methods.compare import wording
from climinfer.methods.compare.findings import findings
from climinfer.methods.shared.verdicts import Estimate

__all__ = ["findings", "summary_rows"]

UNSTABLE = "not reliable: unstable fit"


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    values = {str(name): variable.values for name, variable in results.variables.items()}
    steps, unstable = values["step"].tolist(), values["spectral_radius"] >= 1
    shuffled = wording.shuffled(results)
    for k, subject in enumerate(values["pair"].tolist()):
        doubt = UNSTABLE if unstable[[values["first"][k], values["second"][k]]].any() else ""
        stop = int(values["first_rejected_step"][k])
        yield Row(subject, "differs", values["differs"][k], note=doubt)
        name = steps[stop - 1] if stop else "none"
        yield Row(subject, "first_rejected_step", stop, note=notes(name, doubt))
        if "p_value_holm" in values:
            adjusted = values["p_value_holm"][k]
            differs = int(adjusted <= results.attrs["alpha"])
            yield Row(subject, "differs_holm", differs, p_value=adjusted, note=doubt)
        for quantity in ("differs_gaussian", "first_rejected_step_gaussian"):
            note = notes("by the paper's thresholds", doubt)
            yield Row(subject, quantity, values[quantity][k], note=note)
        if "block_years" in values:
            note = "" if shuffled[k] else "too few years to shuffle"
            yield Row(subject, "block_years", values["block_years"][k], note=note)
        kinds = ["mc"] * ("threshold_mc" in values) + ["permutation"] * int(shuffled[k])
        for i, step in enumerate(steps):
            late = f"not reached: {name} differs" if 0 < stop <= i and step != "total" else ""
            note, deviance = doubt or late, values["deviance"][k, i]
            yield Row(
                subject, f"deviance_{step}", deviance, p_value=values["p_value"][k, i], note=note
            )
            yield Row(
                subject, f"threshold_{step}", values["threshold"][i], level=1 - values["level"][i]
            )
            for kind in kinds:
                p_value, limit = values[f"p_value_{kind}"][k, i], values[f"threshold_{kind}"][k, i]
                yield Row(subject, f"deviance_{step}_{kind}", deviance, p_value=p_value, note=note)
                yield Row(subject, f"threshold_{step}_{kind}", limit, level=1 - values["level"][i])
        if results.attrs["mode"] == "reference":
            yield from _discriminant_rows(results.isel(pair=k), subject, kinds)
        if "difference" in values:
            yield from _size_rows(results.isel(pair=k), subject)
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


def _discriminant_rows(pair: xr.Dataset, subject: str, kinds: list[str]) -> Iterator[Row]:
    alpha = float(pair.attrs["alpha"])
    for end, mode in (("max", 0), ("min", -1)):
        yield Row(subject, f"noise_ratio_{end}", float(pair.noise_ratio[mode]))
        for kind in kinds:
            limit = float(pair[f"threshold_ratio_{end}_{kind}"])
            yield Row(subject, f"threshold_noise_ratio_{end}_{kind}", limit, level=1 - alpha / 2)
    for i, step in enumerate(pair.tested.values[1:], 1):
        yield Row(subject, f"leading_{step}", float(pair.mode_deviance[i, 0]))
        for kind in kinds:
            limit = float(pair[f"threshold_leading_{kind}"][i])
            yield Row(subject, f"threshold_leading_{step}_{kind}", limit, level=1 - alpha)


def _size_rows(pair: xr.Dataset, subject: str) -> Iterator[Row]:
    level = 1 - float(pair.attrs["alpha"])
    for quantity, by_component in zip(pair.property.values, pair.difference.values, strict=True):
        for component, size in zip(pair.component.values, by_component, strict=True):
            if not np.isnan((estimate := Estimate(*size)).value):
                note = "" if estimate.known else "too few years for an interval"
                units = wording.SIZES[quantity].units
                yield estimate.row(joined(subject, component), quantity, level, units, note)
