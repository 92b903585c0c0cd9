"""Each condition that raises an alert."""

from dataclasses import replace
from datetime import date

from feedin.alerts import conditions, published
from feedin.bundled import bundled
from feedin.periods import today
from feedin.store.ledger import Finding
from tests.decisions.shortcuts import ledger_of, publish
from tests.snapshots import empty_ledger, parameter_file, snapshot_with
from tests.steady_series import SERIES


def tariff_alerts(snapshot, move_threshold=0.1):
    alerts = conditions.tariff_alerts(snapshot, empty_ledger(), move_threshold)
    return {alert.kind: alert for alert in alerts}


def test_steady_series_raise_no_alert_about_tariffs(snapshot):
    assert tariff_alerts(snapshot) == {}


def test_a_file_that_failed_validation_is_named_with_its_failure(snapshot):
    failure = Finding(rule="plausible_range", severity="failure", line=2, message="too low")
    failed = snapshot.deliveries[0].model_copy(update={"findings": (failure,)})
    (alert,) = conditions.quarantine_alerts(replace(empty_ledger(), entries=[failed]))
    assert alert.title == "a file of awpr is in quarantine"
    assert alert.happened == "awpr.csv failed validation and feeds nothing.\nline 2: too low"
    assert "feedin accept 1" in alert.action


def test_a_stale_series_is_named_with_its_age():
    snapshot = snapshot_with({"awpr": SERIES["awpr"]}, as_of=date(2024, 4, 30))
    (alert,) = conditions.stale_series_alerts(snapshot, empty_ledger())
    assert alert.key == "awpr 2023-12-01"
    assert alert.happened == "The newest value of awpr is 121 days old."


def test_a_collar_that_binds_and_the_move_that_it_makes():
    snapshot = snapshot_with(
        SERIES | {"smc_day": dict.fromkeys(["2024-01-01", "2024-02-01", "2024-03-01"], 25)}
    )
    alerts = tariff_alerts(snapshot)
    assert "2024Q2" in alerts["collar"].title
    assert "to 23.75" in alerts["tariff move"].happened
    assert "tariff move" not in tariff_alerts(snapshot, move_threshold=0.9)


def test_a_base_cost_window_expires_after_five_years():
    shipped = (bundled("data") / "rooftop.toml").read_text()
    one_window = shipped.replace("from = 2023-01-01", "from = 2090-01-01")
    alerts = tariff_alerts(snapshot_with(files={"data/rooftop.toml": one_window}))
    assert alerts["expired window"].key == "2019Q1"


def test_a_method_without_data_does_not_silence_the_others():
    order = (bundled("data") / "manipur-2016.toml").read_text().replace("until = 2016-12-31", "")
    change = 'from = 2026-01-01\nstatus = "assumed"\nsource = "x"\nenergy_kwh_per_kw = 1000'
    files = {"data/manipur-2016.toml": f"{order}\n[[parameters]]\n{change}\n"}
    move = tariff_alerts(snapshot_with(files=files))["tariff move"]
    assert move.title.endswith("in 2026")
    assert "cost-plus" in move.happened


def test_a_failure_is_a_new_event_each_month():
    assert conditions.failed_run("No disk").key == f"{today():%Y-%m} No disk"


def test_a_change_to_the_inputs_of_a_publication(own, snapshot):
    publish(own, "2023Q3")
    ledger = ledger_of(own)
    assert list(published.revised_data_alerts(snapshot, ledger)) == []

    revised = snapshot_with(SERIES | {"us_ppi": SERIES["us_ppi"] | {"2023-02-01": 211}})
    (alert,) = published.revised_data_alerts(revised, ledger)
    assert "us_ppi 2023-02: 210.0 to 211.0" in alert.happened

    changed = snapshot_with(files=parameter_file("rooftop", "plant_factor = 0.2"))
    (alert,) = published.revised_data_alerts(changed, ledger)
    assert "plant_factor: 0.16 to 0.2" in alert.happened

    (alert,) = published.revised_data_alerts(snapshot_with({"awpr": SERIES["awpr"]}), ledger)
    assert "It can no longer be recomputed" in alert.happened


def test_a_corrected_formula_is_not_taken_for_revised_data(own, correct_formula):
    publish(own, "2023Q3")
    ledger = ledger_of(own)
    assert list(published.corrected_code_alerts(ledger)) == []
    correct_formula()
    (alert,) = published.corrected_code_alerts(ledger)
    assert alert.title == "today's formulas would not give the published tariff of 2023Q3"
    assert list(published.revised_data_alerts(snapshot_with(), ledger)) == []
