"""Checks an inverter's datasheet against grid codes: tables 15 and 16 of the thesis."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from feedin.records import Record

# Capped, so that 3 typed for 3% is refused.
Distortion = Annotated[float, Field(ge=0, le=0.25)]
PerUnit = Annotated[float, Field(ge=0, le=2)]


class Datasheet(Record):
    """Currents are fractions of the rated current, and voltages of the nominal voltage."""

    harmonics: dict[Annotated[int, Field(ge=2)], Distortion] = {}
    thd: Distortion | None = None
    power_factor: Annotated[float, Field(gt=0, le=1)] | None = None
    dc_injection: Distortion | None = None
    voltage_range: tuple[PerUnit, PerUnit] | None = None
    frequency_range: tuple[float, float] | None = None
    flicker_certified: bool | None = None
    clearing_seconds: dict[str, Annotated[float, Field(gt=0)]] = {}


class GridCode(Record):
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


def check(sheet: Datasheet, code: GridCode) -> Iterator[dict[str, str]]:
    """A value that the datasheet lacks is reported as not given, never as a pass."""

    def row(requirement: str, limit: str, value: Any, passes: Any) -> dict[str, str]:
        result = "not given" if value is None else "pass" if passes(value) else "fail"
        shown = "" if value is None else str(value)
        return {
            "code": code.name,
            "requirement": requirement,
            "limit": limit,
            "value": shown,
            "result": result,
        }

    for first, last, limit in code.harmonics:
        worst = max(
            (v for order, v in sheet.harmonics.items() if first <= order <= last), default=None
        )
        yield row(f"harmonics {first}-{last}", f"<= {limit}", worst, limit.__ge__)
    yield row("thd", f"<= {code.thd}", sheet.thd, code.thd.__ge__)
    yield row(
        "power_factor", f">= {code.power_factor}", sheet.power_factor, code.power_factor.__le__
    )
    yield row(
        "dc_injection", f"< {code.dc_injection}", sheet.dc_injection, code.dc_injection.__gt__
    )
    for name in ("voltage_range", "frequency_range"):
        low, high = getattr(code, name)
        yield row(
            name,
            f"covers {low} to {high}",
            getattr(sheet, name),
            lambda v, a=low, b=high: v[0] <= a and b <= v[1],
        )
    if code.flicker:
        yield row("flicker_certified", "IEC 61000-4-15 and -3-7", sheet.flicker_certified, bool)
    for band, longest in code.clearing_seconds.items():
        yield row(
            f"clearing_seconds.{band}",
            f"<= {longest}",
            sheet.clearing_seconds.get(band),
            longest.__ge__,
        )
