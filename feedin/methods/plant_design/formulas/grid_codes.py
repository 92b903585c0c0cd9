"""Checks an inverter's datasheet against grid codes: tables 15 and 16 of the thesis."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from feedin.records import Record

NOT_GIVEN = "not given"
# Capped, so that 3 typed for 3% is refused.
Distortion = Annotated[float, Field(ge=0, le=0.25)]
PerUnit = Annotated[float, Field(ge=0, le=2)]
Range = tuple[float, float]


class Datasheet(Record):
    """An inverter's figures. Currents and voltages are fractions of their rated values."""

    harmonics: dict[Annotated[int, Field(ge=2)], Distortion] = {}
    thd: Distortion | None = None
    power_factor: Annotated[float, Field(gt=0, le=1)] | None = None
    dc_injection: Distortion | None = None
    voltage_range: tuple[PerUnit, PerUnit] | None = None
    frequency_range: tuple[float, float] | None = None
    flicker_certified: bool | None = None
    clearing_seconds: dict[str, Annotated[float, Field(gt=0)]] = {}


class GridCode(Record):
    """The limits that one grid code sets, in the units of `Datasheet`."""

    name: str
    # (first order, last order, limit)
    harmonics: list[tuple[int, int, float]]
    thd: float
    power_factor: float
    dc_injection: float
    voltage_range: tuple[float, float]
    frequency_range: tuple[float, float]
    flicker: bool = False
    clearing_seconds: dict[str, float] = {}


def check(datasheet: Datasheet, code: GridCode) -> Iterator[dict[str, str]]:
    """Yield a row for each of the code's requirements: "pass", "fail" or "not given".

    A value that the datasheet lacks is never a pass.
    """

    def row(
        requirement: str, limit: str, value: Any, passes: Callable[[Any], bool]
    ) -> dict[str, str]:
        if value is None:
            result = NOT_GIVEN
        elif passes(value):
            result = "pass"
        else:
            result = "fail"
        return {
            "code": code.name,
            "requirement": requirement,
            "limit": limit,
            "value": "" if value is None else str(value),
            "result": result,
        }

    def at_most(requirement: str, limit: float, value: float | None) -> dict[str, str]:
        return row(requirement, f"<= {limit}", value, lambda number: number <= limit)

    def at_least(requirement: str, limit: float, value: float | None) -> dict[str, str]:
        return row(requirement, f">= {limit}", value, lambda number: number >= limit)

    def below(requirement: str, limit: float, value: float | None) -> dict[str, str]:
        return row(requirement, f"< {limit}", value, lambda number: number < limit)

    def covers(requirement: str, limits: Range, value: Range | None) -> dict[str, str]:
        low, high = limits
        return row(requirement, f"covers {low} to {high}", value, partial(_covers, low, high))

    for first, last, limit in code.harmonics:
        levels = [level for order, level in datasheet.harmonics.items() if first <= order <= last]
        yield at_most(f"harmonics {first}-{last}", limit, max(levels, default=None))
    yield at_most("thd", code.thd, datasheet.thd)
    yield at_least("power_factor", code.power_factor, datasheet.power_factor)
    yield below("dc_injection", code.dc_injection, datasheet.dc_injection)
    yield covers("voltage_range", code.voltage_range, datasheet.voltage_range)
    yield covers("frequency_range", code.frequency_range, datasheet.frequency_range)
    if code.flicker:
        yield row("flicker_certified", "IEC 61000-4-15 and -3-7", datasheet.flicker_certified, bool)
    for band, longest in code.clearing_seconds.items():
        yield at_most(f"clearing_seconds.{band}", longest, datasheet.clearing_seconds.get(band))


def _covers(low: float, high: float, operating_range: Range) -> bool:
    lowest, highest = operating_range
    return lowest <= low and high <= highest
