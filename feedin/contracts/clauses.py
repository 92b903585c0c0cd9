"""Clauses, read from `data/clauses/`: which parts a contract earns, and how each moves."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import PurePosixPath
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from feedin.errors import FeedinError, located, unknown
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile

FOLDER = "data/clauses"
FIXED = "fixed"
UNIT = re.compile(r"([A-Z]{3})( [a-z]+)?/(kWh|MWh|kW/month)")

Decimals = Annotated[int, Field(ge=0, le=6)]
DayOfYear = Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])$")]


class Reset(Record):
    """A parameter that, in a year that has it, replaces the growth of the last `years`."""

    method: str
    parameter: str
    years: PositiveInt


class Move(Record):
    """One of: a `basket` of series, a yearly `figure`, a `step` by commissioning, or `add`."""

    basket: dict[str, Decimal] = {}
    figure: str = ""
    step: Annotated[Decimal, Field(gt=0)] | None = None
    add: Decimal | None = None
    mode: Literal["once", "chained", "from-base"] = "chained"
    reviews: list[DayOfYear] = []
    after_days: Annotated[int, Field(ge=0, le=36_500)] | None = None
    start: date = Field(date.min, alias="from")
    until: date = date.max
    counts_from: Literal["commissioning", "signing"] = "commissioning"
    wait_days: int = Field(0, ge=0, le=36_500)
    lag_months: int = Field(0, ge=0, le=120)
    months: int = Field(1, ge=1, le=120)
    # A month; or, by default, the levels that the offer was set on.
    base: date | None = None
    # The series gives the change itself, in per cent.
    is_change: bool = False
    floor: Decimal | None = None
    cap: Decimal | None = None
    change_decimals: Decimals | None = None
    decimals: Decimals | None = None
    reset: Reset | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        kinds = (self.basket, self.figure, self.step is not None, self.add is not None)
        once, given = self.mode == "once", self.model_fields_set
        of_basket = {"mode", "after_days", "lag_months", "months", "base", "is_change"}
        for holds, problem in (
            (sum(map(bool, kinds)) == 1, "give one of basket, figure, step and add"),
            (self.basket or not given & of_basket, f"only a basket takes {sorted(of_basket)}"),
            (not self.basket or sum(self.basket.values()) <= 1, "its weights add up to over 1"),
            (once == (self.after_days is not None), 'mode = "once" and after_days go together'),
            (
                bool(self.reviews) != (once or kinds[3]),
                'it needs reviews = ["MM-DD"], or else none',
            ),
            (not self.figure or len(self.reviews) == 1, "a figure is reviewed once a year"),
            (self.step is None or "start" in given, "a step needs the day that it counts `from`"),
            (not self.reset or self.figure, "only a figure takes a reset"),
            (not self.is_change or self.mode == "chained", "is_change needs the mode chained"),
            (not self.base or self.mode != "chained", "a chained move has no base"),
            (
                None in (self.floor, self.cap) or (self.floor or 0) <= (self.cap or 0),
                "floor is above cap",
            ),
        ):
            if not holds:
                raise ValueError(problem)
        return self


class Follows(Record):
    """Another price: that of other `hours`, a `series`, a `signed` rate, or the day's `tariff`."""

    hours: Literal["priority", "other"] | None = None
    series: str = ""
    signed: str = ""
    # "after-signing-period": the signed rate holds until the period of signing ends.
    tariff: Literal["always", "after-signing-period"] | None = None
    # A number, or the name of one of the offer's terms.
    times: Decimal | str = Field(Decimal(1), union_mode="left_to_right")
    divided_by: Annotated[Decimal, Field(gt=0)] | str = Field(
        Decimal(1), union_mode="left_to_right"
    )

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        if sum(map(bool, (self.hours, self.series, self.signed, self.tariff))) != 1:
            raise ValueError("give one of hours, series, signed and tariff")
        return self


class Part(Record):
    """Its years and hours serve where no offer gives them."""

    name: str = "tariff"
    years: tuple[PositiveInt, PositiveInt] | None = None
    hours: Literal["all", "priority", "other"] = "all"
    unit: str = Field("", pattern=f"^({UNIT.pattern})?$")
    # It is earned even where the offer does not list it.
    always: bool = False
    # With no offer, it is earned only if it is signed.
    optional: bool = False
    follows: Follows | None = None
    moves: list[str] = []
    lowest: Decimal | None = None
    highest: Decimal | None = None
    by_availability: bool = False
    decimals: Decimals = 2


class EnergyCap(Record):
    kwh_per_kw: Decimal = Field(gt=0)
    days: PositiveInt


class Clause(Record):
    name: str
    title: str
    source: str = Field(min_length=1)
    unit: str = Field("", pattern=f"^({UNIT.pattern})?$")
    years: int = Field(20, ge=1, le=100)
    # The methods, and their options, whose contracts have it unless they name another.
    for_methods: list[str] = []
    for_options: list[str] = []
    # Signed rates that a contract must state.
    needs: dict[str, str] = {}
    energy_cap: EnergyCap | None = None
    moves: dict[str, Move] = {}
    parts: list[Part] = Field(min_length=1)

    def part(self, name: str, hours: str) -> Part:
        """One that the clause does not list stays as it was signed."""
        named = [part for part in self.parts if part.name == name]
        lone = self.parts if len(self.parts) == 1 and self.parts[0].name == "tariff" else []
        return next((p for p in named if p.hours == hours), (*named, *lone, Part(name=name))[0])


def read_clauses(files: Iterable[SettingsFile], series: Iterable[str]) -> dict[str, Clause]:
    found, known = {}, list(series)
    for file in files:
        name = PurePosixPath(file.name).stem.lower()
        clause = found[name] = parse_record(Clause, file.parse() | {"name": name}, file.label)
        with located(file.label):
            used = [move for part in clause.parts for move in part.moves]
            for move in (move for move in used if move not in clause.moves):
                raise unknown("move", move, clause.moves)
            for move in (move for move in clause.moves if move not in used):
                raise FeedinError(f"no part has the move {move}. Add it to one, or remove it.")
            for part in clause.parts:
                if part.follows and part.follows.hours == part.hours:
                    raise FeedinError(f"{part.name} follows its own hours.")
            read = [name for move in clause.moves.values() for name in move.basket]
            read += [p.follows.series for p in clause.parts if p.follows and p.follows.series]
            for missing in (name for name in read if name not in known and file.own):
                raise unknown("series", missing, known)
    return found
