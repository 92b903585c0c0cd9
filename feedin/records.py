"""Checks a parsed TOML table against a pydantic model, with errors that name the key."""

from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from feedin.errors import FeedinError

# One row of a table, by column name.
Row = dict[str, Any]


class Record(BaseModel):
    """An immutable table of a file, which refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False
    )


RecordT = TypeVar("RecordT", bound=BaseModel)


def parse_record(kind: type[RecordT], content: object, where: str) -> RecordT:
    """Return `content` as a `kind`, or raise an error that names `where` and each bad key."""
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        problems = []
        for problem in error.errors():
            key = ".".join(map(str, problem["loc"]))
            if problem["type"] == "extra_forbidden":
                reason = "unknown key; check its spelling"
            else:
                reason = problem["msg"].removeprefix("Value error, ")
            problems.append(f"{key}: {reason}" if key else reason)
        raise FeedinError(f"{where}: {'; '.join(problems)}") from None
