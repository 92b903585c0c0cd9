"""Long answers, folded into the tables that people read."""

from decimal import Decimal

from feedin.periods import Quarter
from feedin.reports import summaries
from feedin.reports.display import DisplayTable, as_text
from feedin.reports.readiness import readiness_answer
from feedin.risk.tally import Chance
from tests.snapshots import snapshot_with


def tables_in(parts):
    return [part for part in parts if isinstance(part, DisplayTable)]


def difference_rows(band, before, after, **drivers):
    rate = {"rate": f"rooftop {band}", "band": band, "unit": "LKR/kWh"}
    total = {"kind": "rate", "before": before, "after": after, "change": after - before}
    parts = [{"kind": "driver", "driver": name, "change": part} for name, part in drivers.items()]
    return [rate | row for row in (total, *parts)]


DIFFERENCES = [
    *difference_rows("0-20", 30, 32, interest=2.0, rounding=0.0),
    *difference_rows("500+", 20, 23, capital=3.0),
]


def test_a_quarters_bands_stand_side_by_side():
    table, last_line = summaries.of_differences(DIFFERENCES, quarterly=True)
    assert table.rows[0] == {"LKR/kWh": "before", "0-20 kW": 30, "500+ kW": 20}
    assert table.rows[-1] == {"LKR/kWh": "capital", "0-20 kW": 0, "500+ kW": 3}
    assert last_line == "\nNo input has changed."


def test_a_years_rates_get_a_line_each_and_idle_drivers_no_column():
    table, _ = summaries.of_differences(DIFFERENCES, quarterly=False)
    assert table.columns == ["rate", "before", "after", "change", "interest", "capital"]
    assert [line["rate"] for line in table.rows] == ["rooftop 0-20", "rooftop 500+"]


def what_if_row(band, change, scenario=None, **causes):
    return {
        "method": "rooftop",
        "technology": "rooftop_solar",
        "band": band,
        "option": "standard",
        "hours": "all",
        "first_year": 1,
        "last_year": 20,
        "unit": "LKR/kWh",
        "label": band,
        "scenario": scenario,
        "rate": Decimal(30),
        "new_rate": Decimal(30 + change),
        "change": Decimal(change),
    } | {f"due_to_{cause}": part for cause, part in causes.items()}


def what_if_lines(*rows):
    (table,) = tables_in(summaries.of_what_if(list(rows), "due_to_"))
    return table.rows


def test_a_what_if_shows_its_causes_only_if_several_matter():
    (one,) = what_if_lines(what_if_row("0-20", 3, cost=2.99, tax=0.004, rounding=0.006))
    (two,) = what_if_lines(what_if_row("0-20", 3, cost=2.0, tax=1.0))
    assert one == {"": "Rooftop solar", "now": 30, "new": 33, "change": 3}
    assert two == one | {"cost": 2, "tax": 1}


def test_scenarios_share_a_line():
    (line,) = what_if_lines(what_if_row("0-20", 3, "dear"), what_if_row("0-20", -1, "now"))
    assert list(line.values()) == ["Rooftop solar", 30, "33 (+3)", "29 (-1)"]


def test_a_long_what_if_only_counts_the_rates_that_stay():
    rows = [what_if_row("500+", 1), *(what_if_row(f"{n}-{n + 1}", 0) for n in range(12))]
    _, table, count = summaries.of_what_if(rows, "due_to_")
    assert [line[""] for line in table.rows] == ["Over 500 kW"]
    assert count == "12 rates do not move."


def test_a_sweep_shows_fractions_as_per_cents_and_says_what_is_unsolved():
    def row(kind, statistic, value, note="", input_name=None):
        names = {"kind": kind, "output": "irr", "input": input_name, "statistic": statistic}
        return names | {"value": value, "note": note}

    rows = [
        row("summary", "p90", 0.1, "90% are above"),
        row("unsolved", "count", 1200, "no root"),
        row("tornado", "low", 100.0, input_name="capital"),
        row("tornado", "at_low", 0.2, input_name="capital"),
    ]
    chances = [Chance("irr", limit=0.12, below=0.25, below_or_unsolved=0.3)]
    statistics, *sentences, _, effects = summaries.of_sweep(rows, chances, fractions={"irr"})
    assert [line["irr"] for line in statistics.rows] == ["10.0%", "90% are above"]
    assert sentences == [
        "Unsolved in 1,200 draws, which the figures above leave out: no root",
        "Chance of irr < 12.0%: 25.00%",
        "Chance of irr < 12.0%, or unsolved: 30.00%",
    ]
    assert (effects.rows[0]["low"], effects.rows[0]["at_low"]) == ("100", "20.0%")


def test_the_outlook_has_a_column_for_each_year_that_could_be_replayed():
    row = {"quarter": "2024Q1", "band": "0-20", "currency": "LKR", "q10": 1.234, "median": 2.0}
    _, table = summaries.of_outlook([row | {"q90": 3.0, "stress_2022": 9.0, "stress_1990": None}])
    assert table.rows == [
        {"quarter": "2024Q1", "kW": "0-20", "low": 1.23, "median": 2, "high": 3, "as 2022": 9}
    ]


def test_the_outlooks_record_names_its_worst_year():
    coverages = {"all": 0.75, "4 ahead": 0.1, "for 2021": 0.9, "for 2022": 0.25}
    rows = [{"forecasts": name, "coverage": c, "count": 40} for name, c in coverages.items()]
    sentence = summaries.outlook_track_record(rows)
    assert sentence.startswith("It held 75% of 40 past outcomes, and at worst 25%, for 2022.")


def test_readiness_folds_months_into_runs_of_one_state():
    snapshot = snapshot_with(provisional=[("usd_lkr", "2023-03-01")])
    _, parts, _ = readiness_answer(snapshot, Quarter(2023, 3))
    months, assumed = tables_in(parts)
    assert parts[0] == "2023Q3 can be computed."
    dollar = [
        (line["months"], line["state"]) for line in months.rows if line["series"] == "usd_lkr"
    ]
    assert dollar[-2:] == [("2023-01 to 2023-02", "here"), ("2023-03", "provisional")]
    values = {line["name"]: line["value"] for line in assumed.rows}
    assert values["plant_factor"] == "16.0%"
    assert values["base_capital_per_kw"] == "198,900 to 222,200"


def test_readiness_says_what_is_missing(snapshot):
    _, parts, notes = readiness_answer(snapshot, Quarter(2024, 3))
    assert as_text(parts).startswith("2024Q3 still lacks awpr, ")
    assert "The effects take each missing month at the nearest known level." in notes
