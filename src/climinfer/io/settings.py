"""The keys of a dataset in a study file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from climinfer.core.settings import AboveZero, Number, OneOrMany, Period, Positive, Settings, Whole
from climinfer.io.codes import Codes
from climinfer.io.tables.settings import Layout


class Labels(Settings):
    """Which column or dimension plays which part. Usual names are found without this."""

    time: str | None = None
    """The dates."""
    model: str | None = None
    """The model that each row or slice belongs to."""
    member: str | None = None
    """The ensemble member."""
    region: str | None = None
    """The region or site; each becomes a component."""
    season: str | None = None
    """The season; each becomes a component."""
    institute: str | None = None
    """The column or global attribute that names a run's institute."""
    scenario: str | None = None
    """The one that names its scenario."""
    rcm: str | None = None
    """The one that names its regional model; `model` is then the driving model."""


class Splice(Settings):
    """A continuation, such as a scenario after a historical run."""

    year: Whole
    """The first year taken from the continuation. Earlier years come from the dataset's `files`."""
    files: OneOrMany[str] | None = None
    """The continuation's files, if they are others."""
    select: dict[str, OneOrMany[str]] = {}
    """Replaces these entries of the dataset's `select` for the continuation."""

    @model_validator(mode="after")
    def _differs(self) -> Self:
        if not self.files and not self.select:
            raise ValueError("give the continuation's `files` or `select`")
        return self


class Dataset(Settings):
    """Where data are and how to read them."""

    files: OneOrMany[str] | None = None
    """Paths or globs of files, Zarr stores or intake-esm catalogues, relative to the study file.
    `{model}`, `{member}`, `{institute}` and
    `{rcm}` match names, `**` any depth of folders, and a leading `{demo}` is the synthetic
    archive."""
    url: OneOrMany[Annotated[str, Field(pattern="^https?://[^/]+/.*[^/]$")]] | None = None
    """Addresses to fetch the files from. `files` is then a pattern for their names, or a local
    copy."""
    sha256: OneOrMany[Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")]] | None = None
    """The checksum of each."""
    variable: Annotated[str, Field(min_length=1)] | None = None
    """The variable, with its group if need be (`Grid/precipitation`), or a table's column. Needed
    where a file of arrays has several."""
    columns: OneOrMany[str] | None = None
    """Table columns, by name or glob; each is one component or site."""
    members: OneOrMany[str] | None = None
    """Table columns, by name or glob, that are ensemble members."""
    areas: dict[str, AboveZero] = {}
    """The area of each column or site of a table, by name or glob, in any one unit. By default they
    count alike."""
    table: Layout | None = None
    """How a table is laid out, where that is not detected. `inspect` prints what is."""
    labels: Labels = Labels()
    """Which column or dimension is time, model, member, region or season."""
    select: dict[str, OneOrMany[str]] = {}
    """Keep these values of a column or dimension, such as `{plev: 85000}`."""
    levels: tuple[Number, Number] | None = None
    """Average by mass over the layer between these two pressures, in hPa."""
    period: Period | None = None
    """Read only these years, before `prepare`."""
    last_years: Positive | None = None
    """Read only the last so many years of each run, whatever its dates."""
    exclude: OneOrMany[str] | None = None
    """Models, members or `model/member` pairs to leave out."""
    splice: Splice | None = None
    """Continue each run with other data from a stated year."""
    scenario: str | None = None
    """States the scenario, for analyses that take several."""
    overlap: Literal["warn", "error"] = "warn"
    """Where overlapping files differ: let the earlier-starting one win, or refuse."""
    join_unlike: bool = False
    """Join a run's files although they name different variables, models, members or levels."""
    units: str | None = None
    """States the units, or overrides those in the files."""
    convert_to: str | None = None
    """Units to convert to."""
    anomaly: bool | None = None
    """Whether the values are departures, which get no offset between K, degC and degF. By
    default they are if the variable's name or description says so."""
    missing: list[Number] | None = None
    """Numbers that stand for missing values, as they are stored or as they are unpacked. `[]`
    states that there are none."""
    not_missing: OneOrMany[Number] | None = None
    """Numbers that are real although they look like such codes."""
    valid_range: bool = True
    """`false` keeps the values outside the range that a file declares, where that is wrong."""
    accumulated: Literal["day", "run", False] | None = None
    """The values are totals since the start of the day or of the run, stamped at their end. Each
    step gets its own amount. `false` states that they are not."""
    calendar: str | None = None
    """States the calendar, or overrides the one in the files."""
    time_stamp: Literal["within", "end"] | None = None
    """`end` if each step is stamped at the end of its interval and the files have no bounds. By
    default `within`."""
    date_format: str | None = None
    """How dates are written: a pattern such as `%d/%m/%Y`, units such as `days since 1900-01-01`
    or `years BP`, `excel` for day serials, or `year`."""
    decimal: Literal[".", ","] | None = None
    """A table's decimal mark, where that is ambiguous."""
    synthetic: bool = False
    """Mark every result and figure from these data as synthetic."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        """Take a single number under `missing` as a list of one."""
        if isinstance(value, dict) and isinstance(value.get("missing"), int | float):
            return value | {"missing": [value["missing"]]}
        return value

    @property
    def stamped_at_end(self) -> bool:
        return self.time_stamp == "end" or bool(self.accumulated)

    @property
    def names_its_dates(self) -> bool:
        return bool(self.labels.time or (self.table and self.table.dates))

    def continued(self) -> Self:
        """The settings for the files of the continuation, with its entries of `select`."""
        later = self.splice.select if self.splice else {}
        return self.model_copy(update={"select": self.select | later})

    def codes(self) -> Codes:
        return Codes(
            missing=tuple(self.missing or ()),
            not_missing=tuple(self.not_missing or ()),
            watched=self.missing != [],
            valid_range=self.valid_range,
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.files and not self.url:
            raise ValueError("`files` is missing")
        if len(self.url or []) != len(self.sha256 or []):
            raise ValueError("each `url` needs its `sha256`")
        given = self.stated("variable", "columns", "members")
        if len(given) > 1:
            raise ValueError(f"give only one of `{'` and `'.join(given)}`")
        if self.labels.time and self.table and self.table.dates is not None:
            raise ValueError("give `labels: {time}` or `table: {dates}`, not both")
        if self.levels and (min(self.levels) < 0 or self.levels[0] == self.levels[1]):
            raise ValueError("`levels` needs two different pressures, neither below 0")
        return self
