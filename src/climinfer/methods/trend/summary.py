"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Row, Table, notes
from climinfer.methods.shared.ensemble import subject
from climinfer.methods.shared.families import UNKNOWN_FAMILIES
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

DECADE = 10
_SLIGHT_BEND = 0.25
"""A change of the slope by no more than this share of the trend is not worth a remark."""


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for name in results.case.values.tolist():
        case = results.sel(case=name).dropna("model", subset=["model_line"])
        ensemble = subject(results, name)
        models = [subject(results, name, model) for model in case.model.values]
        units = case.case_units.item()
        slope_units = f"{units or 1} year-1"
        doubt = "" if case.converged else "not reliable: not converged"
        for term, term_units in (("intercept", units), ("slope", slope_units)):
            for row in _term_rows(case.sel(term=term), ensemble, models, doubt):
                yield row._replace(units=term_units)
        if "slope_change" in case:
            bend = Estimate(*case.slope_change.values)
            yield bend.row(ensemble, "slope_change", results.attrs["level"], slope_units)
        yield Row(ensemble, "sd_year", float(case.sd_year), units=units, note=doubt)
        if results.attrs["fit"] == "reml":
            yield Row(ensemble, "reml_criterion", float(case.criterion), note=doubt)
        else:
            yield Row(ensemble, "loglik", -float(case.criterion) / 2, note=doubt)
        yield Row(ensemble, "models", len(models))
        yield Row(ensemble, "families", float(case.families))


def _term_rows(fit: xr.Dataset, ensemble: str, models: list[str], doubt: str) -> Iterator[Row]:
    """The rows of the intercept or of the slope. `doubt` concerns the mixed model's alone."""
    term = fit.term.item()

    def with_limits(quantity: str, estimate: xr.DataArray, limits: xr.DataArray, note: str) -> Row:
        lower, upper = limits.values
        return Row(ensemble, quantity, float(estimate), lower, upper, fit.attrs["level"], note=note)

    borrowed = f"the interval is that of {term}_of_families"
    yield with_limits(term, fit.coefficient, fit.limits, notes(doubt, borrowed))
    yield with_limits(f"{term}_of_families", fit.family_mean, fit.limits, "")
    yield with_limits(f"{term}_mixed", fit.coefficient, fit.mixed_limits, doubt)
    yield Row(ensemble, f"se_{term}", float(fit.standard_error), note=doubt)
    at_zero = "at the bound 0" if fit.spread == 0 else ""
    yield Row(ensemble, f"sd_{term}", float(fit.spread), note=doubt or at_zero)
    for model, predicted, least_squares in zip(
        models, fit.model_line.values, fit.own_line.values, strict=True
    ):
        yield Row(model, term, predicted, note=doubt)
        yield Row(model, f"own_{term}", least_squares)


def findings(results: xr.Dataset) -> Findings:
    cases = [results.sel(case=name) for name in results.case]
    level = percent(results.attrs["level"])
    first = cases[0]
    model_trends = _model_trends(first)
    sentence = (
        f"Over {int(results.year[0])} to {int(results.year[-1])}, {first.case.item()} changes per "
        f"decade by {_trend(first).text(first.case_units.item())} at the {level} level; the "
        f"{len(model_trends)} models' own trends run from {_range_text(model_trends)}."
    )
    details = [
        "The trend is the mean of the models' own, with one vote for each family. These differ by "
        "weather as well as by model."
    ]
    rows = [_table_row(case) for case in cases]
    table = Table(
        title="Trends",
        columns=list(rows[0]),
        rows=[list(row.values()) for row in rows],
        note=f"Intervals are at {level}.",
    )
    return Findings(" ".join([sentence, *_caveats(cases)]), details, [table])


def _table_row(case: xr.Dataset) -> dict[str, str]:
    model_trends = _model_trends(case)
    return {
        "case": case.case.item(),
        "trend per decade": _trend(case).text(case.case_units.item()),
        "by the mixed model": number(DECADE * float(case.coefficient.sel(term="slope"))),
        "models' trends": _range_text(model_trends),
        "yearly sd": number(float(case.sd_year)),
        "models": str(len(model_trends)),
        "families": number(float(case.families)),
    }


def _trend(case: xr.Dataset) -> Estimate:
    """The families' mean slope, per decade."""
    slope = case.sel(term="slope")
    return Estimate(float(slope.family_mean), *slope.limits.values).times(DECADE)


def _model_trends(case: xr.Dataset) -> Floats:
    """The models' least-squares slopes, per decade."""
    return DECADE * case.own_line.sel(term="slope").dropna("model").values


def _range_text(values: Floats) -> str:
    return f"{number(values.min())} to {number(values.max())}"


def _bend(case: xr.Dataset) -> float:
    """The rise of the trend per decade from the first half to the second, if it is both large and
    significant; else 0."""
    if "slope_change" not in case:
        return 0
    bend = Estimate(*case.slope_change.values).times(DECADE)
    large = abs(bend.value) > _SLIGHT_BEND * abs(_trend(case).value)
    significant = bend.detected or bend.opposite
    return bend.value if large and significant else 0


def _caveats(cases: list[xr.Dataset]) -> Iterator[str]:
    first, *further = cases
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
    if further:
        bent = [case.case.item() for case in further if _bend(case)]
        remark = f"; the change is not straight in {listing(bent)}" if bent else ""
        yield f"The table has {counted(len(further), 'more case')}{remark}."
