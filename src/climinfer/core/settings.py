"""Building blocks of the study schema."""

import re
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from climinfer.core.errors import suggestion

T = TypeVar("T")


class Settings(BaseModel):
    """A part of a study file. Unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
        serialize_by_alias=True,
    )

    @classmethod
    def expand(cls, value: Any) -> Any:
        """Turn a short form, such as a bare name, into the mapping that it stands for."""
        return value

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        value = cls.expand(value)
        if isinstance(value, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            unknown = [str(key) for key in value if key not in known]
            if unknown:
                raise ValueError(
                    "; ".join(f"unknown key '{key}'; {suggestion(key, known)}" for key in unknown)
                )
        return value

    def stated(self, *keys: str) -> list[str]:
        """Those of the keys that have a value."""
        return [key for key in keys if getattr(self, key) is not None]

    def need_one_of(self, *keys: str) -> None:
        if len(self.stated(*keys)) != 1:
            raise ValueError(f"give exactly one of {', '.join(f'`{key}`' for key in keys)}")


def short_form(schema: dict[str, Any]) -> ConfigDict:
    """Tell the JSON schema and the reference page what `Settings.expand` accepts."""
    return ConfigDict(json_schema_extra={"shortForm": schema})


def one_of(kinds: Iterable[type[Settings]], told_by: str) -> Any:
    """The type of a mapping that is of one of these kinds, as its key `told_by` says."""
    return Annotated[reduce(or_, kinds), Field(discriminator=told_by)]


def walk(value: object) -> Iterator[object]:
    """The value and everything nested in it."""
    yield value
    if isinstance(value, Settings):
        value = dict(value)
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from walk(item)


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


class NamedFile(str):
    """A path that came from a `FileName` key."""


def _located(name: str, info: ValidationInfo) -> str:
    """Paths are relative to the study file, whose folder is the context of validation."""
    if not info.context:
        return NamedFile(name)
    path = info.context["folder"] / Path(name).expanduser()
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    return NamedFile(path.parent.resolve() / path.name)


class _OneOrMany:
    """Lets a single item stand for a list of one."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        wrap = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
        return wrap.__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> Any:
        schema = handler(core)
        return {"anyOf": [schema["items"], schema]}


Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_not_a_switch)]
Positive = Annotated[int, Field(ge=1), BeforeValidator(_not_a_switch)]
Number = Annotated[float, BeforeValidator(_not_a_switch)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_not_a_switch)]
AboveZero = Annotated[Number, Field(gt=0)]
Probability = Annotated[float, Field(gt=0, lt=1)]
FileName = Annotated[str, AfterValidator(_located)]
"""A file that a key names. It is an input of the jobs that get the key."""
OneOrMany = Annotated[list[T], Field(min_length=1), _OneOrMany()]


def month_number(end: object, last: bool) -> int:
    """Months since January of year 0 of a period's end; a bare year stands for all its months."""
    match = re.fullmatch(r"(-?\d+)(?:-(0?[1-9]|1[0-2]))?", str(end))
    if not match:
        raise ValueError(f"'{end}' is neither a year nor YYYY-MM")
    return 12 * int(match[1]) + int(match[2] or (12 if last else 1)) - 1


def period_months(period: tuple[str, str]) -> tuple[int, int]:
    return month_number(period[0], last=False), month_number(period[1], last=True)


def _two_ends(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("a period is [first, last], each a year or YYYY-MM")
    return tuple(str(end) for end in value)


def _forwards(period: tuple[str, str]) -> tuple[str, str]:
    first, last = period_months(period)
    if first > last:
        raise ValueError(f"the period ends ({period[1]}) before it starts ({period[0]})")
    return period


PERIOD_SCHEMA = {
    "type": "array",
    "items": {"type": ["integer", "string"]},
    "minItems": 2,
    "maxItems": 2,
    "format": "period",
}
Period = Annotated[
    tuple[str, str],
    BeforeValidator(_two_ends),
    AfterValidator(_forwards),
    WithJsonSchema(PERIOD_SCHEMA),
]
