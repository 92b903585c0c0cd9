from pathlib import Path

import pvlib
import pytest
from PySAM import Pvwattsv8

from feedin.errors import FeedinError
from feedin.methods.plant_design.designs import Designs
from feedin.methods.plant_design.formulas.energy_yield import SolarArray, simulate

TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
STRING = Designs.load()["string"].content.array


def test_agrees_with_pvwatts_on_the_same_file():
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.assign({"solar_resource_file": str(TMY3), "use_wf_albedo": 0})
    # PVWatts takes one loss: table 2's, with ohmic losses at about 60% of their full-power size.
    kept = 0.96 * 0.975 * 0.98 * 0.975 * 0.992 * (1 - 0.6 * 0.03)
    model.SystemDesign.assign(
        {"system_capacity": 1000, "dc_ac_ratio": 1000 / 900, "tilt": 8, "azimuth": 180}
        | {"array_type": 0, "gcr": 0.01, "inv_eff": 98, "losses": 100 * (1 - kept)}
    )
    model.execute()
    (ours,) = simulate(SolarArray(**STRING), 1000, 900, TMY3.read_text(), 1)
    # The two differ in their thermal, reflection and module models.
    assert ours == pytest.approx(model.Outputs.ac_annual, rel=0.03)


def as_epw(text):
    """Return the same weather in the columns of an EPW file."""
    weather, site = pvlib.iotools.read_tmy3(TMY3)
    place = [site[name] for name in ("latitude", "longitude", "TZ", "altitude")]
    lines = [",".join(map(str, ["LOCATION", "a", "b", "c", "d", 1, *place])), *["x"] * 7]
    for source, (_, hour) in zip(text.splitlines()[2:], weather.iterrows(), strict=True):
        row = [source[6:10], source[:2], source[3:5], source[11:13], 0, "?", *[0] * 29]
        row[6] = hour.temp_air
        row[13:16] = [hour.ghi, hour.dni, hour.dhi]
        row[21] = hour.wind_speed
        lines.append(",".join(map(str, row)))
    return "\n".join(lines)


def test_epw_and_tmy3_give_the_same_yield():
    texts = (TMY3.read_text(), as_epw(TMY3.read_text()))
    tmy3, epw = (simulate(SolarArray(**STRING), 1000, 900, text, 1) for text in texts)
    assert epw == pytest.approx(tmy3, rel=1e-5)


def test_module_level_tracking_ages_more_slowly(cli):
    def kept(design):
        years = cli.json("yield", design, "--weather", TMY3)
        return years[-1]["energy_kwh"] / years[0]["energy_kwh"]

    assert kept("string") == pytest.approx(1270 / 1418, abs=0.005)
    assert kept("optimiser") == pytest.approx(1321 / 1428, abs=0.005)


def test_a_part_year_is_refused():
    with pytest.raises(FeedinError, match="a whole year is needed"):
        simulate(SolarArray(**STRING), 1000, 900, "\n".join(TMY3.read_text().splitlines()[:99]), 1)
