"""A design's yearly energy from a weather file, with pvlib and the thesis's table 2."""

import io
from typing import Annotated, Any

from pydantic import Field

from feedin.errors import FeedinError
from feedin.extras import require
from feedin.records import Record

Loss = Annotated[float, Field(ge=0, le=0.5)]


class Array(Record):
    """Ohmic losses are at full power. `ageing` and `mismatch_growth` add that much loss a year."""

    tilt: Annotated[float, Field(ge=0, le=90)]
    azimuth: Annotated[float, Field(ge=0, le=360)]
    temperature_coefficient: Annotated[float, Field(ge=-0.01, le=0)]
    inverter_efficiency: Annotated[float, Field(gt=0.5, le=1)]
    soiling: Loss
    module_quality: Loss
    light_induced: Loss
    mismatch: Loss
    shading: Loss
    dc_ohmic: Loss
    ac_ohmic: Loss
    ageing: Annotated[float, Field(ge=0, le=0.02)]
    mismatch_growth: Annotated[float, Field(ge=0, le=0.01)]


def simulate(
    array: Array, dc_kw: float, ac_kw: float, weather_text: str, years: int
) -> list[float]:
    """kWh in each year, from the text of an EPW or TMY3 file."""
    require("pvlib", "Simulating yield", "pvlib")
    import pvlib

    weather, site = _weather(pvlib, weather_text)
    sun = pvlib.solarposition.get_solarposition(
        weather.index, site["latitude"], site["longitude"], site["altitude"]
    )
    angles = (array.tilt, array.azimuth, sun["apparent_zenith"], sun["azimuth"])
    plane = pvlib.irradiance.get_total_irradiance(
        *angles,
        weather["dni"],
        weather["ghi"],
        weather["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(weather.index),
        albedo=0.2,
        model="perez",
    ).fillna(0)
    through_glass = pvlib.iam.physical(pvlib.irradiance.aoi(*angles))
    absorbed = plane["poa_direct"] * through_glass + plane["poa_diffuse"]
    cell = pvlib.temperature.faiman(plane["poa_global"], weather["temp_air"], weather["wind_speed"])
    ideal = pvlib.pvsystem.pvwatts_dc(absorbed, cell, dc_kw, array.temperature_coefficient)
    kept = (
        (1 - array.soiling)
        * (1 - array.shading)
        * (1 - array.module_quality)
        * (1 - array.light_induced)
    )
    energies = []
    for age in range(years):
        mismatch = array.mismatch + array.mismatch_growth * age
        dc = ideal * kept * max(1 - mismatch, 0) * max(1 - array.ageing * age, 0)
        dc *= 1 - array.dc_ohmic * dc / dc_kw
        ac = pvlib.inverter.pvwatts(
            dc, ac_kw / array.inverter_efficiency, array.inverter_efficiency
        )
        energies.append(float((ac * (1 - array.ac_ohmic * ac / dc_kw)).sum()))
    return energies


def _weather(pvlib: Any, text: str) -> tuple[Any, dict[str, float]]:
    """Indexed by the middle of each hour: pvlib labels EPW by its start, and TMY3 by its end."""
    import pandas as pd

    is_epw = text.lstrip().upper().startswith("LOCATION")
    try:
        read = pvlib.iotools.read_epw if is_epw else pvlib.iotools.read_tmy3
        weather, site = read(io.StringIO(text.lstrip()))
        weather = weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].astype(float)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        raise FeedinError(f"it is not an EPW or TMY3 weather file ({error}).") from None
    if len(weather) not in (8760, 8784):
        raise FeedinError(f"it has {len(weather)} hours, and a whole year is needed.")
    # Both formats mark a gap with an impossible number.
    ranges = {
        "ghi": (0, 1600),
        "dni": (0, 1600),
        "dhi": (0, 1600),
        "temp_air": (-70, 70),
        "wind_speed": (0, 90),
    }
    for column, (low, high) in ranges.items():
        if (bad := ~weather[column].between(low, high)).any():
            raise FeedinError(
                f"{column} is missing or impossible at {bad.idxmax()}. Fill that hour."
            )
    weather.index = weather.index + pd.Timedelta(minutes=30 if is_epw else -30)
    return weather, site
