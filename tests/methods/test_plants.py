import pytest

from feedin.decisions.reconciliation import reconcile
from feedin.errors import FeedinError
from feedin.methods.plant_design import cases, studies, tables
from feedin.methods.plant_design.designs import designs_of
from feedin.methods.rooftop.cases import tariff_rows
from feedin.periods import Quarter
from tests.snapshots import snapshot_with
from tests.steady_series import SERIES

Q3 = Quarter(2023, 3)

ROW = """FROM lcoe WHERE quarter = '2023Q3' AND design = 'string'
    AND "case" = 'average' AND reading = 'corrected'"""
IN_2023 = 126_871_972.38 * 198_900 / 135_000
ESCALATION = 0.7 * (1.05 * 1.1 - 1) + (0.02 * 0.8 + 0.1 * 0.05) * 0.3
ESCALATION += (0.02 * 0.2 + 0.1 * 0.8 + 0.18) * (242 / 220 - 1)


def compare_my_design(text, quarter=None):
    snapshot = snapshot_with(SERIES if quarter else {}, {"data/designs/mine.toml": text})
    (row,) = studies.compare(snapshot, ["mine"], quarter, "average", "corrected", weather=None)
    return row


def string_row(snapshot):
    (row,) = tables.lcoe_table(snapshot, Q3, [designs_of(snapshot)["string"]])
    return row


def test_a_price_list_and_a_rate_of_ones_own():
    text = 'extends = "string"\nplant.own_discount_rate = 0.11\n[prices]\n2023-01-15 = 150_000'
    row = compare_my_design(text, Q3)
    assert row["investment"] == pytest.approx(150_000 * 1000.35 * (1 + ESCALATION))
    assert row["discount_rate"] == 0.11


def test_a_quarter_takes_its_prices_rate_and_tariff_from_upstream(snapshot):
    row = string_row(snapshot)
    (rooftop,) = (band for band in tariff_rows(snapshot, Q3) if band["band"] == "500+")
    # The window of 2023 takes its band from 135,000 to 198,900.
    assert row["investment"] == pytest.approx(IN_2023 * (1 + ESCALATION))
    assert row["discount_rate"] == rooftop["wacc"] == pytest.approx(0.6 * 0.14 + 0.4 * 0.16)
    assert row["loan_rate"] == pytest.approx(0.14)
    assert row["tariff"] == float(rooftop["tariff"])


def test_the_warehouse_and_compare_give_a_quarters_lcoe(steady):
    assert steady.value("SELECT count(*) FROM lcoe") == 22 * 4 * 3 * 2
    (stored,) = steady.sql(ROW)
    (compared,) = steady.json("compare", "string", "--quarter", "2023Q3")
    assert stored["investment"] == pytest.approx(IN_2023 * (1 + ESCALATION))
    assert compared["lcoe"] == pytest.approx(stored["lcoe"])


def test_a_higher_exchange_rate_raises_the_cost_and_the_lcoe(snapshot):
    revised = SERIES | {"usd_lkr": SERIES["usd_lkr"] | {"2023-02-01": 235}}
    before, after = string_row(snapshot), string_row(snapshot_with(revised))
    assert after["investment"] - before["investment"] == pytest.approx(
        IN_2023 * 0.7 * 1.05 * 5 / 200
    )
    assert after["lcoe"] > before["lcoe"]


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


def test_inverter_downtime_is_counted_once(snapshot):
    case = cases.lcoe_case(snapshot, designs_of(snapshot)["central"], Q3)
    other_losses = sum(
        row["lost_share"]
        for row in tables.failure_rows(snapshot, Q3)
        if row["design"] == "central" and row["failure_mode"] != "inverter"
    )
    year_20 = case.sheet.cash_flow()[-1]["energy"]
    assert year_20 == pytest.approx(1_264_000 * (1 - other_losses) / (1 + 0.2 * 30 / 365))


def test_a_batch_gives_what_single_cases_give(snapshot):
    for row in tables.lcoe_rows(snapshot, Q3):
        design = designs_of(snapshot)[row["design"]]
        alone = (
            cases.lcoe_case(snapshot, design, Q3, case=row["case"], reading=row["reading"])
            .run()
            .results()
        )
        assert alone == pytest.approx({name: row[name] for name in alone}, rel=1e-12)


def test_the_number_of_inverters_matters_only_with_few_crews(snapshot):
    rows = list(tables.reliability_rows(snapshot))
    assert len({row["availability"] for row in rows if row["scenario"] == "equal rates"}) == 1
    (micro,) = (row for row in rows if row["design"] == "micro" and row["crews"] == 4)
    assert micro["availability"] == pytest.approx(4 * 365 / 30 / 0.04 / 3078)


def test_reconciliation_covers_the_thesis(snapshot):
    rows = [row for row in reconcile(snapshot) if row["subject"].startswith("Thesis")]
    assert {row["status"] for row in rows} == {"match", "misprint"}
    assert sum(row["method"] == "lcoe" and row["status"] == "match" for row in rows) == 6 * 12


def test_a_users_design_changes_only_what_it_names():
    row = compare_my_design(
        'extends = "string"\n[plant]\nextension_usd = 0\n'
        f"energy_kwh = {[1e6] * 6}\n"
        "[bill.logistics]\ncrane = [2, 5000]\n"
    )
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
        ('extends = "mine"', "extends itself"),
    ],
)
def test_a_bad_design_is_named(text, says):
    with pytest.raises(FeedinError, match=says):
        compare_my_design(text)


def test_designs_of_one_name_keep_their_own_columns(cli, tmp_path):
    (tmp_path / "string.toml").write_text('extends = "string"\nplant.usd_lkr = 360')
    rows = cli.json("compare", "string", tmp_path / "string.toml")
    assert [row["design"] for row in rows] == ["string", str(tmp_path / "string.toml")]
