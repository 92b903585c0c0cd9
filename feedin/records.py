"""Checks a parsed TOML table against a pydantic model, with errors that name the key."""

from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from feedin.errors import FeedinError

Row = dict[str, Any]


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False
    )


RecordT = TypeVar("RecordT", bound=BaseModel)


def parse_record(kind: type[RecordT], content: object, where: str) -> RecordT:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        problems = [
            f"{'.'.join(map(str, problem['loc']))}: "
            + (
                "unknown key; check its spelling"
                if problem["type"] == "extra_forbidden"
                else problem["msg"].removeprefix("Value error, ")
            )
            for problem in error.errors()
        ]
        raise FeedinError(f"{where}: " + "; ".join(problems).lstrip(": ")) from None
