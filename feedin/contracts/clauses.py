"""Clauses, read from `data/clauses/`: which parts a contract earns, and how each part moves.

The field names of these records are the keys of a clause file, which docs/clauses.md describes.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from enum import Enum
from pathlib import PurePosixPath
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from feedin.contracts.money import RATE_UNIT
from feedin.errors import FeedinError, errors_prefixed, unknown_name
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile

FOLDER = "data/clauses"
# The clause with no indexation.
FIXED_CLAUSE = "fixed"
# The name of a part that is the whole rate.
WHOLE_RATE = "tariff"

Decimals = Annotated[int, Field(ge=0, le=6)]
# MM-DD. The day is at most 28, so that every year has it.
DayOfYear = Annotated[str, Field(pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])$")]

_UNIT_OR_EMPTY = f"^({RATE_UNIT.pattern})?$"
_BASKET_KEYS = {"mode", "after_days", "lag_months", "months", "base", "is_change"}


class MoveKind(Enum):
    """The ways in which a rate can move. `moves.py` has one function for each."""

    # A move with a `basket` of index series. The value is its `mode` in the clause file.
    CHAINED = "chained"
    FROM_BASE = "from-base"
    ONCE = "once"
    # A move with no basket. The value is the key that it has instead.
    FIGURE = "figure"
    STEP = "step"
    ADD = "add"


class Reset(Record):
    """A parameter that, in a year that has it, replaces the escalation of the last `years`."""

    method: str
    parameter: str
    years: PositiveInt


class Move(Record):
    """A rule that changes a part of the rate after signing, such as yearly indexation."""

    # What moves the rate. A move has exactly one of these four.
    # Weights by index series. What is left of 1 stays fixed.
    basket: dict[str, Decimal] = {}
    # The name of a yearly escalation, such as om_escalation.
    figure: str = ""
    # A factor for each review that passed before the plant started: a degression.
    step: Annotated[Decimal, Field(gt=0)] | None = None
    # An amount in the rate's own unit.
    add: Decimal | None = None

    # When it moves.
    mode: Literal["once", "chained", "from-base"] = "chained"
    reviews: list[DayOfYear] = []
    # For the mode "once": the days from signing to its one review.
    after_days: Annotated[int, Field(ge=0, le=36_500)] | None = None
    # The first and last day on which a review counts, or on which a sum is added.
    start: date = Field(date.min, alias="from")
    until: date = date.max
    # A contract's own reviews begin `wait_days` after this event.
    counts_from: Literal["commissioning", "signing"] = "commissioning"
    wait_days: int = Field(0, ge=0, le=36_500)

    # A review reads the mean of `months` months, which end `lag_months` before it.
    lag_months: int = Field(0, ge=0, le=120)
    months: int = Field(1, ge=1, le=120)
    # The base month. By default, the base is the levels that the offer was set on.
    base: date | None = None
    # The series gives the change itself, in per cent, and not a level.
    is_change: bool = False

    # Bounds and rounding of the change, which is a fraction.
    floor: Decimal | None = None
    cap: Decimal | None = None
    change_decimals: Decimals | None = None
    # Rounding of the rate after each review.
    decimals: Decimals | None = None
    reset: Reset | None = None

    @property
    def kind(self) -> MoveKind:
        """The way in which this move changes a rate."""
        if self.add is not None:
            return MoveKind.ADD
        if self.step is not None:
            return MoveKind.STEP
        if self.figure:
            return MoveKind.FIGURE
        return MoveKind(self.mode)

    @property
    def has_base(self) -> bool:
        """Whether it measures its basket from a fixed base, and not from the review before."""
        return self.kind in (MoveKind.FROM_BASE, MoveKind.ONCE)

    def covers_month_of(self, day: date) -> bool:
        """Return whether the month of `day` begins between this move's `from` and `until`."""
        return self.start <= day.replace(day=1) <= self.until

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        causes = [bool(self.basket), bool(self.figure), self.step is not None, self.add is not None]
        if causes.count(True) != 1:
            raise ValueError("give one of basket, figure, step and add")
        if not self.basket and self.model_fields_set & _BASKET_KEYS:
            raise ValueError(f"only a basket takes {sorted(_BASKET_KEYS)}")
        if sum(self.basket.values()) > 1:
            raise ValueError("its weights add up to over 1")
        if (self.kind is MoveKind.ONCE) != (self.after_days is not None):
            raise ValueError('mode = "once" and after_days go together')
        needs_reviews = self.kind not in (MoveKind.ONCE, MoveKind.ADD)
        if bool(self.reviews) != needs_reviews:
            raise ValueError('it needs reviews = ["MM-DD"], or else none')
        if self.kind is MoveKind.FIGURE and len(self.reviews) != 1:
            raise ValueError("a figure is reviewed once a year")
        if self.kind is MoveKind.STEP and "start" not in self.model_fields_set:
            raise ValueError("a step needs the day that it counts `from`")
        if self.reset and self.kind is not MoveKind.FIGURE:
            raise ValueError("only a figure takes a reset")
        if self.is_change and self.has_base:
            raise ValueError("is_change needs the mode chained")
        if self.base and not self.has_base:
            raise ValueError("a chained move has no base")
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise ValueError("floor is above cap")
        return self


class Follows(Record):
    """Another price from which a part takes its amount: that price * `times` / `divided_by`."""

    # Which price. Exactly one of these four is given.
    # The contract's own rate in those hours.
    hours: Literal["priority", "other"] | None = None
    # The month's value of a series.
    series: str = ""
    # The register's `signed_NAME` of this name.
    signed: str = ""
    # The tariff of the day. With "after-signing-period", the rate of the offer holds until the
    # quarter or year of signing ends.
    tariff: Literal["always", "after-signing-period"] | None = None

    # Each is a number, or the name of one of the offer's terms.
    times: Decimal | str = Field(Decimal(1), union_mode="left_to_right")
    divided_by: Annotated[Decimal, Field(gt=0)] | str = Field(
        Decimal(1), union_mode="left_to_right"
    )

    @model_validator(mode="after")
    def _check_follows_one_price(self) -> Self:
        followed = [key for key in (self.hours, self.series, self.signed, self.tariff) if key]
        if len(followed) != 1:
            raise ValueError("give one of hours, series, signed and tariff")
        return self


class PartRule(Record):
    """A clause's rule for one part of the rate, such as O&M or fuel."""

    name: str = WHOLE_RATE
    # Its first and last contract year, its hours and its unit serve where no offer gives them.
    years: tuple[PositiveInt, PositiveInt] | None = None
    hours: Literal["all", "priority", "other"] = "all"
    unit: str = Field("", pattern=_UNIT_OR_EMPTY)
    # It is earned even where the offer does not list it.
    always: bool = False
    # With no offer, it is earned only if it is signed.
    optional: bool = False
    follows: Follows | None = None
    # Names of the clause's moves, which are applied in this order.
    moves: list[str] = []
    # Bounds on the amount after its moves.
    lowest: Decimal | None = None
    highest: Decimal | None = None
    # Whether the month's availability scales it.
    by_availability: bool = False
    decimals: Decimals = 2


class EnergyCap(Record):
    """The most energy that is paid for: `kwh_per_kw` for each kW of the plant, in `days` days."""

    kwh_per_kw: Decimal = Field(gt=0)
    days: PositiveInt


class Clause(Record):
    """One clause file: the parts of a contract's rate, and the moves that change them."""

    name: str
    title: str
    source: str = Field(min_length=1)
    # The unit and the contract's length, where no offer gives them.
    unit: str = Field("", pattern=_UNIT_OR_EMPTY)
    years: int = Field(20, ge=1, le=100)
    # The methods, and their options, whose contracts have it unless they name another.
    for_methods: list[str] = []
    for_options: list[str] = []
    # The signed rates that a contract must state, each with what it is.
    needs: dict[str, str] = {}
    energy_cap: EnergyCap | None = None
    moves: dict[str, Move] = {}
    parts: list[PartRule] = Field(min_length=1)

    def rule_for(self, name: str, hours: str) -> PartRule:
        """Return the rule for a part of the rate. A part that has none stays as it was signed."""
        named = [rule for rule in self.parts if rule.name == name]
        for rule in named:
            if rule.hours == hours:
                return rule
        if named:
            return named[0]
        if [rule.name for rule in self.parts] == [WHOLE_RATE]:
            return self.parts[0]
        return PartRule(name=name)

    def is_default_for(self, method: str, option: str) -> bool:
        """Return whether contracts of that method and option have it unless they name another."""
        return method in self.for_methods and (not self.for_options or option in self.for_options)


def read_clauses(files: Iterable[SettingsFile], series: Iterable[str]) -> dict[str, Clause]:
    """Return the clauses of these files by name. A user's clause may read only those `series`."""
    known_series = list(series)
    clauses = {}
    for file in files:
        name = PurePosixPath(file.name).stem.lower()
        clause = parse_record(Clause, file.parse() | {"name": name}, file.label)
        with errors_prefixed(file.label):
            _check_parts(clause)
            if file.is_users:
                _check_series(clause, known_series)
        clauses[name] = clause
    return clauses


def _check_parts(clause: Clause) -> None:
    used_moves = [name for rule in clause.parts for name in rule.moves]
    for name in used_moves:
        if name not in clause.moves:
            raise unknown_name("move", name, clause.moves)
    for name in clause.moves:
        if name not in used_moves:
            raise FeedinError(f"no part has the move {name}. Add it to one, or remove it.")
    for rule in clause.parts:
        if rule.follows and rule.follows.hours == rule.hours:
            raise FeedinError(f"{rule.name} follows its own hours.")


def _check_series(clause: Clause, known_series: Sequence[str]) -> None:
    names = [name for move in clause.moves.values() for name in move.basket]
    names += [rule.follows.series for rule in clause.parts if rule.follows and rule.follows.series]
    for name in names:
        if name not in known_series:
            raise unknown_name("series", name, known_series)
