"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import xarray as xr

from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.shared.ensemble import subject
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for name in results.case.values.tolist():
        case, whole = (
            results.sel(case=name).dropna("model", subset=["model_line"]),
            subject(results, name),
        )
        units, note = (
            case.case_units.item(),
            "" if case.converged else "not reliable: not converged",
        )
        per_term = {"intercept": units, "slope": f"{units or 1} year-1"}
        for term, own_units in per_term.items():
            own = case.sel(term=term)
            lower, upper = own.limits.values
            level = results.attrs["level"]
            yield Row(
                whole, term, float(own.coefficient), lower, upper, level, units=own_units, note=note
            )
            yield Row(whole, f"se_{term}", float(own.standard_error), units=own_units, note=note)
            at_zero = "" if own.spread else "at the bound 0"
            yield Row(whole, f"sd_{term}", float(own.spread), units=own_units, note=note or at_zero)
            for model, value in zip(own.model.values, own.model_line.values, strict=True):
                yield Row(subject(results, name, model), term, value, units=own_units, note=note)
        yield Row(whole, "sd_year", float(case.sd_year), units=units, note=note)
        if results.attrs["fit"] == "reml":
            yield Row(whole, "reml_criterion", float(case.criterion), note=note)
        else:
            yield Row(whole, "loglik", -float(case.criterion) / 2, note=note)
        yield Row(whole, "models", case.sizes["model"])


def findings(results: xr.Dataset) -> Findings:
    rows = []
    for name in results.case.values.tolist():
        slope = results.sel(case=name, term="slope")
        models = 10 * slope.model_line.dropna("model").values
        lower, upper = 10 * slope.limits.values
        rows.append(
            [
                name,
                Estimate(10 * float(slope.coefficient), lower, upper).text(slope.case_units.item()),
                number(10 * float(slope.spread)),
                f"{number(models.min())} to {number(models.max())}",
                number(float(slope.sd_year)),
                str(len(models)),
            ]
        )
    level = percent(results.attrs["level"])
    sentence = (
        f"Over {int(results.year[0])} to {int(results.year[-1])}, {rows[0][0]} changes per decade "
        f"by {rows[0][1]} at the {level} level; the {rows[0][5]} models' own trends run from "
        f"{rows[0][3]}."
    )
    columns = ["case", "trend per decade", "sd of models", "models' trends", "yearly sd", "models"]
    note = (
        f"Intervals are at {level}, and take the models as independent and each trend as straight."
    )
    return Findings(sentence, [], [Table("Trends", columns, rows, note)])
