"""Taking periods, models and members from prepared runs."""

from collections.abc import Sequence

from climinfer.core.errors import InputError, concerning, suggestion
from climinfer.core.settings import period_months
from climinfer.io.run import Run, in_common_units
from climinfer.io.settings import Dataset
from climinfer.io.store import Product
from climinfer.prepare.settings import Selection


def read_stage(period: tuple[str, str] | None, runs: Sequence[Run]) -> Product:
    """The runs as every chain of stages starts from them."""
    return Product.of(in_period(run, period).with_gaps_listed() for run in runs)


def in_period(run: Run, period: tuple[str, str] | None) -> Run:
    """The steps of a period, with a warning if they do not fill it."""
    if period is None:
        return run
    months, label = period_months(period), " to ".join(period)
    with concerning(run.name):
        steps = run.time.within(*months)
        if not len(steps):
            raise InputError(f"no data in {label}; it runs from {run.time.span}")
    run = run.take(steps)
    if run.time.covers(*months):
        return run
    return run.warning(f"{label} was asked for, but there is only {run.time.span}")


def select(runs: Sequence[Run], selection: Selection) -> list[Run]:
    chosen = [run for run in runs if run.dataset == selection.dataset]
    for part, wanted in (("model", selection.models), ("member", selection.members)):
        present = [getattr(run, part) for run in chosen]
        for name in wanted or []:
            if name not in present:
                known = filter(None, present)
                raise InputError(
                    f"{selection.dataset} has no {part} '{name}'; {suggestion(name, known)}"
                )
        chosen = [run for run in chosen if not wanted or getattr(run, part) in wanted]
    chosen = [in_period(run, selection.period) for run in chosen]
    return [_last(run, selection.last_years) for run in chosen] if selection.last_years else chosen


def pooled(runs: Sequence[Run], selections: Sequence[Selection]) -> list[Run]:
    """The selected runs, variable by variable, with those of one variable in the same units."""
    by_variable: dict[str, list[Run]] = {}
    for selection in selections:
        for run in select(runs, selection):
            by_variable.setdefault(run.variable, []).append(run)
    pool = []
    for variable, alike in by_variable.items():
        # Columns of a table that states no variable may each have their own units.
        is_one_quantity = variable != "value" or alike[0].units
        pool += in_common_units(alike) if is_one_quantity else alike
    return pool


def as_stated(run: Run, settings: Dataset) -> Run:
    """The years that its dataset asks for."""
    run = in_period(run, settings.period)
    return _last(run, settings.last_years) if settings.last_years else run


def counterpart(run: Run, others: Sequence[Run], key: str) -> Run:
    """The one of `others` that belongs to this run: of its model and member, or for all."""
    found = [other for other in others if other.model == run.model]
    found = found or [other for other in others if not other.model]
    if len(found) > 1:
        found = [other for other in found if other.member == run.member] or found
    if len(found) != 1:
        raise InputError(
            f"{run.name}: `{key}` needs one run of '{others[0].dataset}' for it, and finds "
            f"{len(found)}; use `exclude` or `select` in that dataset, or name its models alike"
        )
    return found[0]


def _last(run: Run, years: int) -> Run:
    last = int(run.time.months[-1])
    months = (last - 12 * (years - 1) - (0 if run.time.unit == "year" else 11), last)
    with concerning(run.name):
        run = run.take(run.time.within(*months))
    if run.time.covers(*months):
        return run
    return run.warning(f"the last {years} years were asked for, but there is only {run.time.span}")
