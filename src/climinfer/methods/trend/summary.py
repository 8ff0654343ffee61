"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator
from functools import partial

import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Row, Table, notes
from climinfer.methods.shared.ensemble import subject
from climinfer.methods.shared.families import UNKNOWN_FAMILIES
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    level = results.attrs["level"]
    for name in results.case.values.tolist():
        case = results.sel(case=name).dropna("model", subset=["model_line"])
        whole, units = subject(results, name), case.case_units.item()
        doubt = "" if case.converged else "not reliable: not converged"
        for term, per_step in {"intercept": units, "slope": f"{units or 1} year-1"}.items():
            line, row = case.sel(term=term), partial(Row, units=per_step, note=doubt)
            mixed, (lower, upper) = float(line.coefficient), line.limits.values
            borrowed = notes(doubt, f"the interval is that of {term}_of_families")
            yield row(whole, term, mixed, lower, upper, level, note=borrowed)
            yield row(
                whole, f"{term}_of_families", float(line.family_mean), lower, upper, level, note=""
            )
            lower, upper = line.mixed_limits.values
            yield row(whole, f"{term}_mixed", mixed, lower, upper, level)
            yield row(whole, f"se_{term}", float(line.standard_error))
            at_zero = "" if line.spread else "at the bound 0"
            yield row(whole, f"sd_{term}", float(line.spread), note=doubt or at_zero)
            for model, predicted, fitted in zip(
                line.model.values, line.model_line.values, line.own_line.values, strict=True
            ):
                yield row(subject(results, name, model), term, predicted)
                yield row(subject(results, name, model), f"own_{term}", fitted, note="")
        if "slope_change" in case:
            bend = Estimate(*case.slope_change.values)
            yield bend.row(whole, "slope_change", level, f"{units or 1} year-1")
        yield Row(whole, "sd_year", float(case.sd_year), units=units, note=doubt)
        if results.attrs["fit"] == "reml":
            yield Row(whole, "reml_criterion", float(case.criterion), note=doubt)
        else:
            yield Row(whole, "loglik", -float(case.criterion) / 2, note=doubt)
        yield Row(whole, "models", case.sizes["model"])
        yield Row(whole, "families", float(case.families))


def per_decade(case: xr.Dataset) -> Estimate:
    slope = case.sel(term="slope")
    return Estimate(float(slope.family_mean), *slope.limits.values).times(10)


def findings(results: xr.Dataset) -> Findings:
    cases, level = (
        [results.sel(case=name) for name in results.case],
        percent(results.attrs["level"]),
    )
    first = cases[0]
    sentence = (
        f"Over {int(results.year[0])} to {int(results.year[-1])}, {first.case.item()} changes per "
        f"decade by {per_decade(first).text(first.case_units.item())} at the {level} level; the "
        f"{len(_own_trends(first))} models' own trends run from {_span(_own_trends(first))}."
    )
    rows = [
        [
            case.case.item(),
            per_decade(case).text(case.case_units.item()),
            number(10 * float(case.coefficient.sel(term="slope"))),
            _span(_own_trends(case)),
            number(float(case.sd_year)),
            str(len(_own_trends(case))),
            number(float(case.families)),
        ]
        for case in cases
    ]
    columns = [
        "case",
        "trend per decade",
        "by the mixed model",
        "models' trends",
        "yearly sd",
        "models",
        "families",
    ]
    details = [
        "The trend is the mean of the models' own, with one vote for each family. These differ by "
        "weather as well as by model."
    ]
    return Findings(
        " ".join([sentence, *_caveats(cases)]),
        details,
        [Table("Trends", columns, rows, f"Intervals are at {level}.")],
    )


def _own_trends(case: xr.Dataset) -> Floats:
    return 10 * case.own_line.sel(term="slope").dropna("model").values


def _span(values: Floats) -> str:
    return f"{number(values.min())} to {number(values.max())}"


def _bend(case: xr.Dataset) -> float:
    """The rise of the trend per decade from the first half to the second; 0 if it is slight."""
    if "slope_change" not in case:
        return 0
    bend = Estimate(*case.slope_change.values).times(10)
    large = abs(bend.value) > abs(per_decade(case).value) / 4
    return bend.value if large and (bend.detected or bend.opposite) else 0


def _caveats(cases: list[xr.Dataset]) -> Iterator[str]:
    first, *others = cases
    if not first.attrs["families_known"]:
        yield UNKNOWN_FAMILIES
    elif first.families == 1:
        yield "All models are of one family, so the interval holds only for that family."
    if bend := _bend(first):
        yield (
            "The change is not straight: in the second half of these years the trend is "
            f"{'higher' if bend > 0 else 'lower'} than in the first by "
            f"{number(abs(bend), first.case_units.item())} per decade."
        )
    if any(case.partial_runs for case in cases):
        yield "Some runs cover fewer years, which biases the trend unless it is straight."
    if others:
        bent = [case.case.item() for case in others if _bend(case)]
        remark = f"; the change is not straight in {listing(bent)}" if bent else ""
        yield f"The table has {counted(len(others), 'more case')}{remark}."
