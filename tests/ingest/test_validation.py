"""The validation rules, and what becomes of a file that breaks one."""

from datetime import date

import pytest

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.ingest import intake
from feedin.ingest.evidence import measure_rows
from feedin.ingest.reader import read_series
from feedin.ingest.rules import RULES, suite_for
from feedin.store.ledger import ReadOptions
from tests.snapshots import empty_ledger
from tests.steady_series import SERIES

CATALOGUE = Catalogue.load()


def months(year, *values):
    return {f"{year}-{number:02d}-01": value for number, value in enumerate(values, start=1)}


def parsed_file(name, values, known_on=None):
    lines = ["date,value", *(f"{day},{value}" for day, value in values.items())]
    content = "\n".join(lines).encode()
    series = CATALOGUE[name]
    return intake.ParsedFile(
        series=series,
        content=content,
        origin="test.csv",
        known_on=known_on or periods.today(),
        options=ReadOptions(),
        reading=read_series(content, "test.csv", series, CATALOGUE, ReadOptions()),
    )


def judge(name, values, known_on=None):
    """Return the receipt that a file of these values would get in an empty workspace."""
    return intake.judge(empty_ledger(), CATALOGUE, parsed_file(name, values, known_on))


def findings_of(receipt):
    return "\n".join(map(str, receipt.delivery.findings))


def measure(name, values, stored=None):
    parsed = parsed_file(name, values)
    by_period = {date.fromisoformat(day): value for day, value in (stored or {}).items()}
    return measure_rows(parsed.reading, parsed.series, parsed.known_on, by_period)


def test_every_rule_has_checks_and_every_check_a_rule():
    assert {check.rule for series in CATALOGUE for check in suite_for(series)} == set(RULES)


def test_a_spike_is_the_lesser_ratio_to_both_neighbours():
    rows = measure("awpr", months(2024, 10, 30, 15))
    assert [row.jump for row in rows] == [1, 3, 2]
    assert [row.spike for row in rows] == [1, 2, 1]


def test_a_distant_neighbour_gives_a_far_jump_and_a_gap():
    (row,) = measure("awpr", {"2024-06-01": 20}, stored={"2024-01-01": 10})
    assert (row.jump, row.far_jump, row.months_missing) == (1, 2, 4)
    assert row.neighbour == "10 on 2024-01-01"


def test_a_stored_value_is_not_measured_again_but_a_revision_is():
    repeated, revised = measure("awpr", months(2024, 90, 12), stored=months(2024, 90, 10))
    assert (repeated.familiar, repeated.jump, repeated.highest) == (True, 1, 90)
    assert (revised.familiar, revised.revision) == (False, 1.2)


@pytest.mark.parametrize(
    ("series", "values", "says"),
    [
        ("usd_lkr", months(2024, 320, 31.2, 305), "line 3: 31.2 for 2024-02-01 is outside"),
        ("cida_steel", months(2024, 900, 9100, 920), "factor of 10.1"),
        ("awpr", months(2024, 0.11, 0.12), "Give per cent, not a fraction: 11"),
        ("ccpi_2021", months(2024, 6.4, 5.9, 0.9), "inflation rates"),
        ("ccpi_2021", months(2022, 158, 160, 165), "another base"),
        ("ccpi_2013", months(2022, 124, 126, 130), "another base"),
        ("ccpi_2013", months(2024, 201, 202), "has no figure for 2024-01-01"),
        ("ccpi_2006", months(2010, 216, 217), "another base"),
        ("ccpi_2002", months(2010, 139, 140), "another base"),
        ("ccpi_2013", months(2021, 100.2, 100.5), "another base"),
        ("ccpi_2002", months(2007, 102, 104), "another base"),
        ("ccpi_2006", months(2006, 140, 141), "another base"),
        ("awpr", months(2022, 2.8), "decimal point slipped"),
        ("diesel", months(2024, 300, 180, 290), "stands out from both neighbours"),
        ("awpr", months(2024, 11, "eleven", 11), "line 3: no readable"),
        ("awpr", months(2099, 11), "after the day the file was known"),
    ],
)
def test_failures_are_quarantined_with_row_and_reason(series, values, says):
    receipt = judge(series, values)
    assert receipt.state == "quarantined"
    assert says in "\n".join(str(f) for f in receipt.delivery.findings if f.severity == "failure")


def test_a_quarantined_file_fails_the_command_and_feeds_nothing(cli):
    result = cli.ingest("usd_lkr", months(2024, 320, 31.2, 305))
    assert result.code == 1
    assert "line 3: 31.2 for 2024-02-01 is outside" in result.err
    assert cli.series("usd_lkr") == {}
    assert [row["state"] for row in cli.json("deliveries")] == ["quarantined"]


def test_two_values_for_one_period_fail_and_cannot_be_accepted(cli):
    path = cli.home.parent / "awpr.csv"
    path.write_text("date,value\n2024-01-01,11\n2024-01-01,12\n2024-02-01,12\n")
    error = cli.fails("ingest", "awpr", path)
    assert "line 2: 11" in error
    assert "line 3: 12" in error
    assert "cannot be accepted" in cli.fails("accept", "awpr", "--reason", "why not")


def test_a_month_has_a_figure_only_from_its_last_day():
    early = judge("awpr", months(2024, 11, 11.5), known_on=date(2024, 2, 28))
    assert early.state == "quarantined"
    assert "line 3: February 2024 had not ended" in findings_of(early)
    on_last_day = judge("awpr", months(2024, 11, 11.5), known_on=date(2024, 2, 29))
    assert (on_last_day.state, findings_of(on_last_day)) == ("stored", "")


def test_days_of_a_month_that_has_not_ended_are_stored():
    days = {"2024-02-01": 310, "2024-02-02": 311}
    assert judge("usd_lkr", days, known_on=date(2024, 2, 2)).state == "stored"


def test_a_spike_that_is_not_the_known_misprint_is_quarantined(cli):
    prices = {"2001-12-01": 27.5, "2001-12-28": 16.5, "2002-02-01": 26}
    assert "stands out" in cli.ingest("diesel", prices | {"2001-12-28": 15.5}).err
    assert "16.5 for 2001-12-28" in cli.ingest("diesel", prices).err
    assert cli.series("diesel") == {"2001-12-01": 27.5, "2002-02-01": 26}


def test_warnings_let_data_through(cli):
    crisis = {"2022-02-01": 8.5, "2022-03-01": 12.3, "2022-04-01": 24.1, "2022-07-01": 29.0}
    assert cli.ingest("tbill_12m", crisis).code == 0
    assert cli.series("tbill_12m") == crisis
    assert {row["rule"] for row in cli.json("deliveries", 1)} == {"jumps", "gaps"}


def test_a_step_whose_date_moved_is_pointed_out(cli):
    cli.ingest("day_rate", {"2024-01-01": 20, "2024-06-01": 22})
    result = cli.ingest("day_rate", {"2024-01-01": 20, "2024-07-01": 22})
    assert result.code == 0
    assert "beside 2024-07-01 is not in this file" in result.err


def test_one_new_row_is_judged_against_what_is_stored(own):
    assert "from 12 on 2023-12-01" in own.ingest("awpr", {"2024-01-01": 4.2}).err
    assert "revises the stored 210" in own.ingest("us_ppi", {"2023-12-01": 260}).err
    assert own.series("us_ppi") == SERIES["us_ppi"]


def test_an_accepted_file_feeds_results_and_is_not_judged_again(cli):
    odd = months(2024, 10, 30, 31)
    assert cli.ingest("awpr", odd).code == 1
    assert "Give a --reason" in cli.fails("accept", "1", "--reason", " ")
    cli.ok("accept", "1", "--reason", "Confirmed with the bank")
    assert cli.series("awpr") == odd
    assert cli.json("deliveries")[0]["reason"] == "Confirmed with the bank"
    assert cli.ingest("awpr", months(2024, 10, 30, 31, 32)).code == 0


def test_a_changed_catalogue_brings_a_new_verdict(cli):
    high = months(2024, 50, 51)
    assert cli.ingest("awpr", high).code == 1
    assert cli.ingest("awpr", high).code == 1
    assert len(cli.json("deliveries")) == 1
    cli.configure(
        "sources/mine.toml",
        """[series.awpr]
        publisher = "CBSL"
        title = "Prime rate"
        unit = "% a year"
        plausible = [{ from = 2000-01-01, min = 1, max = 80 }]
        jump = { warn = 1.3, fail = 2.5 }
        revision = { warn = 1.1, fail = 1.5 }""",
    )
    assert cli.ingest("awpr", high).code == 0
