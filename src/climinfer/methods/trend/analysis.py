"""The trend of each case, by the mixed model and by the models' own lines."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.errors import concerning, listing
from climinfer.io.run import Run
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.ensemble import Entry, ensemble_cases
from climinfer.methods.shared.families import families_of
from climinfer.methods.shared.labels import labelled
from climinfer.methods.trend.mixed import fit_lines
from climinfer.methods.trend.own_lines import mean_of_families, own_line, slopes_of_halves
from climinfer.methods.trend.settings import Trend


def analyse(runs: Sequence[Run], settings: Trend, context: Context) -> xr.Dataset:
    cases = ensemble_cases(runs, settings, context)
    cases.need_years("trend")
    if short := {e.name for own in cases.entries.values() for e in own if len(e.values) < 3}:
        cases.warnings.append(
            f"left out for having fewer than 3 years: {listing(sorted(short), 40)}"
        )
        cases.entries = {
            c: [e for e in own if e.name not in short] for c, own in cases.entries.items()
        }
    cases.keep_with_models(3)
    first = min(int(run.time.years[0]) for run in cases.runs)
    origin = first if settings.origin is None else settings.origin
    every = [entry for entries in cases.entries.values() for entry in entries]
    remarks: list[str] = []
    families, known = families_of(every, settings.families, remarks)
    # Where nothing is known of families, the finding says so.
    cases.warnings += remarks if known or settings.families else []
    parts = []
    for case, entries in cases.entries.items():
        with concerning(case.name):
            part, doubts = _one_case(entries, families, origin, settings)
        parts.append(part)
        cases.warnings += [f"{case.name}: {doubt}" for doubt in doubts]
    return cases.stacked(parts).assign_attrs(
        title="Trend of an ensemble",
        references="Mendlik (2016)",
        origin=origin,
        fit=settings.fit,
        families_known=int(known),
        level=settings.level,
    )


def _one_case(
    entries: list[Entry], families: dict[str, str], origin: int, settings: Trend
) -> tuple[xr.Dataset, list[str]]:
    models = list(dict.fromkeys(entry.model for entry in entries))
    sizes = [len(entry.values) for entry in entries]
    years = np.concatenate([entry.years for entry in entries if entry.years is not None])
    values = np.concatenate([entry.values for entry in entries])
    group = np.repeat([models.index(entry.model) for entry in entries], sizes)
    lines = fit_lines((years - origin).astype(float), values, group, settings.fit == "reml")
    distinct, place = np.unique(years, return_inverse=True)
    series = np.full((len(entries), len(distinct)), np.nan)
    series[np.repeat(np.arange(len(entries)), sizes), place] = values

    doubts = (
        [] if lines.converged else ["the fit did not converge, and its numbers are not reliable"]
    )
    doubts += [
        f"the variance of the models' {term}s is estimated at zero"
        for term, spread in zip(("intercept", "slope"), lines.spreads, strict=False)
        if not spread
    ]
    spans = [np.ptp(own) for own in np.split(years, np.cumsum(sizes)[:-1])]
    if partial := [
        entry.name for entry, span in zip(entries, spans, strict=True) if span < 0.9 * max(spans)
    ]:
        doubts.append(
            f"{listing(partial, 40)} cover fewer years than the rest, which biases the trend "
            "unless it is straight; set a `period` that all have, or `exclude` them"
        )
    results = xr.Dataset(
        {
            "coefficient": labelled(
                "term", lines.coefficients, "mean intercept, and slope per year"
            ),
            "standard_error": labelled("term", lines.errors, "its standard error"),
            "mixed_limits": labelled(
                "term end", lines.intervals(settings.level), "the mixed model's interval"
            ),
            "partial_runs": labelled("", len(partial), "runs that cover fewer years than the rest"),
            "spread": labelled("term", lines.spreads[:2], "its standard deviation among models"),
            "sd_year": labelled("", lines.spreads[2], "standard deviation about a model's line"),
            "criterion": labelled("", lines.criterion, "minus twice the log-likelihood"),
            "converged": labelled("", int(lines.converged), "1 if the fit converged"),
            "model_line": labelled("model term", lines.own, "each model's predicted line"),
            "series": labelled("run year", series, "yearly values"),
            "run_model": labelled("run", [entry.model for entry in entries], "model of each run"),
        },
        coords={
            "term": ["intercept", "slope"],
            "end": ["lower", "upper"],
            "model": models,
            "run": [entry.name for entry in entries],
            "year": distinct,
        },
    )
    return results.assign(_own_lines(entries, models, families, origin, settings.level)), doubts


def _own_lines(
    entries: list[Entry], models: list[str], families: dict[str, str], origin: int, level: float
) -> dict[str, xr.Variable]:
    years = np.concatenate([entry.years for entry in entries if entry.years is not None])
    middle, lines, halves = (years.min() + years.max()) / 2 - origin, [], []
    for model in models:
        runs = [entry for entry in entries if entry.model == model]
        times = [(run.years - origin).astype(float) for run in runs if run.years is not None]
        values = [run.values for run in runs]
        lines.append(own_line(times, values))
        halves.append(slopes_of_halves(times, values, middle))
    names, family = np.unique([families[model] for model in models], return_inverse=True)
    votes = family if len(names) > 1 else np.arange(len(models))
    means = np.array([mean_of_families(term, votes, level) for term in np.transpose(lines)])
    earlier, later = np.transpose(halves)
    return {
        "slope_change": labelled(
            "point",
            mean_of_families(later - earlier, votes, level),
            "slope in the second half of the years less that in the first, with its interval",
        ),
        "own_line": labelled("model term", lines, "each model's least-squares line"),
        "families": labelled("", len(names), "families of models"),
        "family_mean": labelled("term", means[:, 0], "mean of the families' lines"),
        "limits": labelled("term end", means[:, 1:], "its interval"),
    }
