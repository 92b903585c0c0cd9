"""A design's yearly energy from a weather file, with pvlib and the thesis's table 2."""

import io
from typing import Annotated, Any

from pydantic import Field

from feedin.errors import FeedinError
from feedin.extras import require
from feedin.records import Record

Loss = Annotated[float, Field(ge=0, le=0.5)]
# The columns that are used, each with its possible range. Both formats mark a gap with an
# impossible number.
_WEATHER_RANGES = {
    "ghi": (0, 1600),
    "dni": (0, 1600),
    "dhi": (0, 1600),
    "temp_air": (-70, 70),
    "wind_speed": (0, 90),
}


class SolarArray(Record):
    """A design's [array]: the modules' angles in degrees, and the losses as fractions.

    Ohmic losses are at full power. `ageing` and `mismatch_growth` add that much loss a year.
    """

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
    array: SolarArray, dc_kw: float, ac_kw: float, weather_text: str, years: int
) -> list[float]:
    """Return the kWh of each year of the plant's life, given the text of an EPW or TMY3 file."""
    require("pvlib", "Simulating yield", "pvlib")
    # Imported here, because it is an optional extra.
    import pvlib

    weather, site = _read_weather(pvlib, weather_text)
    sun = pvlib.solarposition.get_solarposition(
        weather.index, site["latitude"], site["longitude"], site["altitude"]
    )
    angles = {
        "surface_tilt": array.tilt,
        "surface_azimuth": array.azimuth,
        "solar_zenith": sun["apparent_zenith"],
        "solar_azimuth": sun["azimuth"],
    }
    plane = pvlib.irradiance.get_total_irradiance(
        **angles,
        dni=weather["dni"],
        ghi=weather["ghi"],
        dhi=weather["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(weather.index),
        albedo=0.2,
        model="perez",
    ).fillna(0)
    through_glass = pvlib.iam.physical(pvlib.irradiance.aoi(**angles))
    absorbed = plane["poa_direct"] * through_glass + plane["poa_diffuse"]
    cell = pvlib.temperature.faiman(plane["poa_global"], weather["temp_air"], weather["wind_speed"])
    ideal = pvlib.pvsystem.pvwatts_dc(absorbed, cell, dc_kw, array.temperature_coefficient)
    after_losses = (
        (1 - array.soiling)
        * (1 - array.shading)
        * (1 - array.module_quality)
        * (1 - array.light_induced)
    )
    energies = []
    for age in range(years):
        mismatch = array.mismatch + array.mismatch_growth * age
        dc = ideal * after_losses * max(1 - mismatch, 0) * max(1 - array.ageing * age, 0)
        dc *= 1 - array.dc_ohmic * dc / dc_kw
        ac = pvlib.inverter.pvwatts(
            dc, ac_kw / array.inverter_efficiency, array.inverter_efficiency
        )
        energies.append(float((ac * (1 - array.ac_ohmic * ac / dc_kw)).sum()))
    return energies


def _read_weather(pvlib: Any, text: str) -> tuple[Any, dict[str, float]]:
    """Return the weather, indexed by the middle of each hour, and the site's position."""
    # Imported here, because it is slow to load and most commands do not need it.
    import pandas as pd

    is_epw = text.lstrip().upper().startswith("LOCATION")
    try:
        read = pvlib.iotools.read_epw if is_epw else pvlib.iotools.read_tmy3
        weather, site = read(io.StringIO(text.lstrip()))
        weather = weather[list(_WEATHER_RANGES)].astype(float)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        raise FeedinError(f"it is not an EPW or TMY3 weather file ({error}).") from None
    if len(weather) not in (8760, 8784):
        raise FeedinError(f"it has {len(weather)} hours, and a whole year is needed.")
    for column, (low, high) in _WEATHER_RANGES.items():
        impossible = ~weather[column].between(low, high)
        if impossible.any():
            raise FeedinError(
                f"{column} is missing or impossible at {impossible.idxmax()}. Fill that hour."
            )
    # pvlib labels an hour of EPW by its start, and one of TMY3 by its end.
    weather.index = weather.index + pd.Timedelta(minutes=30 if is_epw else -30)
    return weather, site
