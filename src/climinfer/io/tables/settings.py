"""The keys that state how a table is laid out. Detection proposes those that a study leaves out."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from climinfer.core.settings import Count, Positive, Settings


class Dates(Settings):
    """The columns that make the date, by name or by number from 1."""

    date: str | None = None
    """Whole dates, or years."""
    year: str | None = None
    """Years that go with `month` or `day_of_year`."""
    month: str | None = None
    """Numbers, English names, or running seasons such as DJF, which stand for their middle
    month."""
    day: str | None = None
    """Days of the month."""
    day_of_year: str | None = None
    """From 1."""
    hour: str | None = None
    """Hours, or times of day as 06:30 or 0630."""
    minute: str | None = None
    """Minutes."""
    second: str | None = None
    """Seconds."""

    @model_validator(mode="after")
    def _parts_go_together(self) -> Self:
        self.need_one_of("date", "year")
        parts_of_a_year = self.stated("month", "day", "day_of_year")
        if self.date and parts_of_a_year:
            raise ValueError(f"`{parts_of_a_year[0]}` goes with `year`, not with `date`")
        if self.day_of_year and self.stated("month", "day"):
            raise ValueError("give `day_of_year` or `month`, not both")
        return self


class Across(Settings):
    """Columns that follow each other in time, as in a table of years by months."""

    part: Literal["month", "day", "date"]
    """What they count. Those of `date` are named by their dates."""
    columns: tuple[str, str]
    """The first and the last of them."""
    first_month: Annotated[Positive, Field(le=12)] | None = None
    """The month of the first. By default their names say so, or else it is January."""
    year_of: Literal["first", "last"] | None = None
    """Where a row runs over New Year: whether its year is that of its first or its last month."""


class Layout(Settings):
    """How a table is laid out."""

    separator: Annotated[str, Field(pattern='^(space|tab|[^"])$')] | None = None
    """`space` for any run of blanks, `tab`, or one character."""
    widths: Annotated[list[Positive], Field(min_length=1)] | None = None
    """The characters in each column, in place of a separator."""
    skip: Count | None = None
    """Lines above the header; with `names`, those above the first row."""
    footer: Count | None = None
    """Lines below the last row."""
    names: Annotated[list[str], Field(min_length=1)] | None = None
    """The names of the columns, in place of a header. Those named "" are not read."""
    units: dict[str, str] = {}
    """The units of columns, by name."""
    dates: Dates | Literal[False] | None = None
    """The columns that make the date; `false` if there are none."""
    across: Across | Literal[False] | None = None
    """Columns that are months, days or dates; `false` if there are none."""

    @model_validator(mode="after")
    def _one_way_to_split(self) -> Self:
        if self.separator and self.widths:
            raise ValueError("give `separator` or `widths`, not both")
        return self

    def proposing(self, **keys: object) -> Self:
        """A copy with these values for those of the keys that have none yet."""
        open_keys = {key: value for key, value in keys.items() if getattr(self, key) in (None, {})}
        return self.model_copy(update=open_keys)
