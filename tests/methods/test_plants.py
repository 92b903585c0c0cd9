import pytest

from feedin.methods.plant_design import cases
from feedin.methods.plant_design.designs import designs_of
from feedin.periods import Quarter

ROW = """FROM lcoe WHERE quarter = '2023Q3' AND design = 'string'
    AND "case" = 'average' AND reading = 'corrected'"""
IN_2023 = 126_871_972.38 * 198_900 / 135_000
ESCALATION = 0.7 * (1.05 * 1.1 - 1) + (0.02 * 0.8 + 0.1 * 0.05) * 0.3
ESCALATION += (0.02 * 0.2 + 0.1 * 0.8 + 0.18) * (242 / 220 - 1)


def test_a_price_list_and_a_rate_of_ones_own(steady, tmp_path):
    text = 'extends = "string"\nplant.own_discount_rate = 0.11\n[prices]\n2023-01-15 = 150_000'
    (tmp_path / "mine.toml").write_text(text)
    (row,) = steady.json("compare", tmp_path / "mine.toml", "--quarter", "2023Q3")
    assert row["investment"] == pytest.approx(150_000 * 1000.35 * (1 + ESCALATION))
    assert row["discount_rate"] == 0.11


def test_a_quarter_takes_its_prices_rate_and_tariff_from_upstream(steady):
    (row,) = steady.sql(ROW)
    # The window of 2023 takes its band from 135,000 to 198,900.
    assert row["investment"] == pytest.approx(IN_2023 * (1 + ESCALATION))
    wacc = "SELECT wacc FROM tariffs_quarterly WHERE quarter = '2023Q3' AND band = '500+'"
    assert row["discount_rate"] == steady.value(wacc) == pytest.approx(0.6 * 0.14 + 0.4 * 0.16)
    assert row["loan_rate"] == pytest.approx(0.14)
    tariff = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2023Q3' AND band = '500+'"
    assert row["tariff"] == steady.value(tariff)
    assert steady.value("SELECT count(*) FROM lcoe") == 22 * 4 * 3 * 2


@pytest.mark.slow
def test_a_revised_exchange_rate_moves_lcoe_in_the_warehouse(own):
    (before,) = own.sql(ROW)
    own.ingest("usd_lkr", {"2023-02-01": 235})
    own.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
    (after,) = own.sql(ROW)
    assert after["investment"] - before["investment"] == pytest.approx(
        IN_2023 * 0.7 * 1.05 * 5 / 200
    )
    assert after["lcoe"] > before["lcoe"]


def test_inverter_downtime_is_counted_once(steady):
    snapshot = steady.snapshot()
    case = cases.lcoe_case(
        snapshot, designs_of(snapshot)["central"], Quarter(2023, 3), "average", "corrected", "base"
    )
    others = steady.value(
        "SELECT sum(lost_share) FROM failure_costs "
        "WHERE quarter = '2023Q3' AND design = 'central' AND failure_mode <> 'inverter'"
    )
    year_20 = case.sheet.cash_flow()[-1]["energy"]
    assert year_20 == pytest.approx(1_264_000 * (1 - others) / (1 + 0.2 * 30 / 365))


def test_a_batch_gives_what_single_cases_give(steady):
    snapshot = steady.snapshot()
    case = cases.lcoe_case(
        snapshot, designs_of(snapshot)["string"], Quarter(2023, 3), "average", "corrected", "base"
    )
    (row,) = steady.sql(ROW)
    alone = {name: value for name, value in case.run().results().items() if name in row}
    assert alone == pytest.approx({name: row[name] for name in alone}, rel=1e-12)


def test_the_number_of_inverters_matters_only_with_few_crews(steady):
    query = "SELECT count(DISTINCT availability) FROM reliability WHERE scenario = 'equal rates'"
    assert steady.value(query) == 1
    micro = steady.value(
        "SELECT availability FROM reliability WHERE design = 'micro' AND crews = 4"
    )
    assert micro == pytest.approx(4 * 365 / 30 / 0.04 / 3078)


def test_reconciliation_covers_the_thesis(steady):
    rows = steady.sql("FROM reconciliation WHERE subject LIKE 'Thesis%'")
    assert {row["status"] for row in rows} == {"match", "misprint"}
    assert sum(row["method"] == "lcoe" and row["status"] == "match" for row in rows) == 6 * 12


def test_a_users_design_changes_only_what_it_names(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(
        'extends = "string"\n[plant]\nextension_usd = 0\n'
        f"energy_kwh = {[1e6] * 6}\n"
        "[bill.logistics]\ncrane = [2, 5000]\n"
    )
    (row,) = cli.json("compare", tmp_path / "mine.toml")
    # Six years on a five-year warranty need one replacement.
    assert row["investment"] == pytest.approx(126_871_972.38 - 8_568_000 + 12_240_000 + 10_000)
    assert (row["first_year_kwh"], row["assumed"]) == (1e6, True)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('extends = "string"\nprices_from = 2023-01-01', "bill.array.modules"),
        ('extends = "string"\nplant.project_years = 25', "Unknown value 'project_years'"),
        ('extends = "string"\nplant.crews = 1\nassumed.crews = 2', "Keep one"),
        ('extends = "string"\narray.tlit = 30', "Did you mean 'tilt'"),
        ('extends = "strng"', "Did you mean 'string'"),
        ('extends = "string"\nplant.invertors = 3', "Did you mean 'inverters'"),
        ('extends = "string"\nplant.tax_rate = 28', "write 0.28"),
        ('extends = "string"\nfailure.soiling.powerloss = 1', "powerloss: unknown key"),
    ],
)
def test_a_bad_design_is_named(cli, tmp_path, text, says):
    (tmp_path / "mine.toml").write_text(text)
    assert says in cli.fails("compare", tmp_path / "mine.toml")


def test_designs_of_one_name_keep_their_own_columns(cli, tmp_path):
    (tmp_path / "string.toml").write_text('extends = "string"\nplant.usd_lkr = 360')
    rows = cli.json("compare", "string", tmp_path / "string.toml")
    assert [row["design"] for row in rows] == ["string", str(tmp_path / "string.toml")]
