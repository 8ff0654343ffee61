"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table, notes
from climinfer.methods.shared.ensemble import Case, subject
from climinfer.methods.shared.families import UNKNOWN_FAMILIES
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

_SPREADS = ("sd_year", "sd_member", "sd_model", "sd_family")
_SOURCES = {
    "scenario": "scenarios",
    "family": "families",
    "model": "models",
    "member": "members",
    "year": "yearly weather",
}
_LEVELS_OF = {"lm": ("sd_model",), "lmm": _SPREADS[:3]}


def _fits(results: xr.Dataset) -> Iterator[tuple[str, str, xr.Dataset]]:
    own = results.drop_dims(["run", "model", "family"])
    for case in results.case.values.tolist():
        for model in results.statistical_model.values.tolist():
            yield case, model, own.sel(case=case, statistical_model=model)


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    level, kinds = results.attrs["level"], results.interval.values.tolist()
    for case, model, fit in _fits(results):
        name, units = subject(results, case, model), fit.case_units.item()
        doubt = "" if fit.converged else "not reliable: not converged"
        columns = (
            fit[key].transpose("quantity", ...).values for key in ("estimate", "at_bound", "limits")
        )
        for quantity, estimate, at_bound, limits in zip(
            fit.quantity.values.tolist(), *columns, strict=True
        ):
            own = "" if quantity == "skewness" else units
            if np.isnan(estimate):
                if quantity in _LEVELS_OF.get(model, _SPREADS):
                    yield Row(name, quantity, note="cannot be estimated from this design")
                continue
            for k, (kind, (lower, upper)) in enumerate(zip(kinds, limits, strict=True)):
                absent = "" if np.isfinite([lower, upper]).all() else f"no bounded {kind} interval"
                note = notes(doubt, "at its bound" * int(at_bound), absent or f"{kind} interval")
                yield Row(
                    name,
                    f"{quantity}_{kind}" if k else quantity,
                    estimate,
                    lower,
                    upper,
                    level,
                    units=own,
                    note=note,
                )
        yield Row(
            name,
            "se_change",
            float(fit.standard_error.sel(quantity="change")),
            units=units,
            note=doubt,
        )
        if results.attrs["finding_interval"] not in kinds:
            change = float(fit.estimate.sel(quantity="change"))
            yield Estimate(change, *fit.finding_limits.values).row(
                name, "change_calibrated", level, units, doubt
            )
        median, lower, upper = fit.prediction.values
        yield Row(
            name,
            "prediction",
            median,
            lower,
            upper,
            level,
            units=units,
            note=notes(doubt, "of a new run"),
        )
        if model != "lm":
            yield Row(name, "loglik", float(fit.loglik), note=doubt)
            yield Row(name, "aic", float(2 * fit.parameters - 2 * fit.loglik), note=doubt)
        for kind, failed in zip(kinds, fit.failed_replicates.values, strict=True):
            if kind in ("bootstrap", "nested"):
                yield Row(name, f"failed_{kind}", failed, note=f"of {results.attrs['replicates']}")
    for case in results.case.values.tolist():
        for level_name, plural in (("run", "runs"), ("model", "models"), ("family", "families")):
            yield Row(
                subject(results, case),
                plural,
                int(results[f"{level_name}_effect"].sel(case=case).count()),
            )
        for source, share in _shares(results.variance_share.sel(case=case)).items():
            yield share.row(subject(results, case), f"share_{source}", level)
    for group in results.group.values.tolist() if "group" in results.dims else ():
        for source, share in _shares(results.joint_share.sel(group=group)).items():
            yield share.row(group, f"share_{source}", level)


def _shares(table: xr.DataArray) -> dict[str, Estimate]:
    """Those of a (source, limit) table that the design can show."""
    pairs = zip(table[table.dims[0]].values.tolist(), table.values, strict=True)
    return {source: Estimate(*share) for source, share in pairs if not np.isnan(share[0])}


def _shares_text(table: xr.DataArray) -> str:
    return listing(
        f"under 1% from {_SOURCES[source]}"
        if share.upper < 0.01
        else f"{share.value:.0%} from {_SOURCES[source]}"
        + f" ({100 * share.lower:.0f} to {share.upper:.0%})" * share.known
        for source, share in _shares(table).items()
    )


def _caveats(case: xr.Dataset, fit: xr.Dataset) -> Iterator[str]:
    related = case.family_effect.count() < case.model_effect.count()
    if not fit.converged:
        yield "This is not reliable: the fit did not converge."
    if not case.attrs["families_known"]:
        yield UNKNOWN_FAMILIES
    elif related and fit.statistical_model.item() in _LEVELS_OF:
        yield "This takes related models as independent, so the interval is too narrow."


def findings(results: xr.Dataset) -> Findings:
    level, kind = percent(results.attrs["level"]), results.interval.values[0]
    case = results.sel(case=results.attrs["highlight"])
    fit = case.isel(statistical_model=0)
    units, change = case.case_units.item(), fit.sel(quantity="change")
    lower, upper = fit.finding_limits.values
    sentence = (
        f"The expected change of {case.case.item()} from {results.attrs['periods']} is "
        f"{Estimate(float(change.estimate), lower, upper).text(units)} at the {level} level, and "
        f"one more run would give {number(fit.prediction.values[1])} to "
        f"{number(fit.prediction.values[2])}."
    )
    sentence = " ".join([sentence, *_caveats(case, fit)])
    if others := results.sizes["case"] - 1:
        sentence += f" The table has {counted(others, 'more case')}."
    strongest = case.model_cook.dropna("model")
    details = [
        f"In {case.case.item()}, the variance of a run's change comes "
        f"{_shares_text(case.variance_share)}. Yearly weather is that of both periods, and any "
        "share of the members is what they differ by beyond it.",
        "The interval is for the mean of the population that these models stand for. An error that "
        "they all share is not in it.",
    ]
    group = joined("all scenarios", *(case[f"case_{key}"].item() for key in Case._fields[1:4]))
    if "group" in results.dims and group in results.group:
        joint = _shares_text(results.joint_share.sel(group=group))
        details.insert(1, f"Over all scenarios, it comes {joint}.")
    if strongest.size:
        details.append(
            f"The model with most influence on the change is {strongest.idxmax().item()}: leaving "
            f"it out moves the estimate by {float(strongest.max()) ** 0.5:.2f} standard errors."
        )
    return Findings(sentence, details, [_table(results, f"{level} {kind} interval")])


def _table(results: xr.Dataset, interval: str) -> Table:
    rows = []
    for case, model, fit in _fits(results):
        change = fit.sel(quantity="change")
        lower, upper = change.limits.values[0]
        others = fit.sel(quantity=[*_SPREADS, "skewness"])
        cells = [
            "" if np.isnan(value) else f"{number(value)}{' (bound)' * int(bound)}"
            for value, bound in zip(others.estimate.values, others.at_bound.values, strict=True)
        ]
        estimate = f"{number(float(change.estimate))} ({number(float(change.standard_error))})"
        aic = "" if model == "lm" else f"{float(2 * fit.parameters - 2 * fit.loglik):.1f}"
        rows.append([case, model, estimate, f"{number(lower)} to {number(upper)}", *cells, aic])
    return Table(
        "The change and its sources",
        [
            "case",
            "model",
            "change (s.e.)",
            interval,
            "year",
            "member",
            "model",
            "family",
            "skewness",
            "AIC",
        ],
        rows,
        "Standard deviations at each level. Where families have yearly variances of their own, "
        "that of the year is the root of their mean. A lower AIC is a better fit.",
    )
