"""What an ingest says that it will change."""

from dataclasses import replace

from feedin.estimates.ingest_effects import describe_effects
from feedin.periods import today
from tests.snapshots import snapshot_with
from tests.steady_series import SERIES


def effect_of(series, values, stored=SERIES):
    def rooftop_only(every_series):
        return replace(snapshot_with(every_series, as_of=today()), chosen_methods=["rooftop"])

    after = stored | {series: stored.get(series, {}) | values}
    (sentence,) = describe_effects(rooftop_only(stored), rooftop_only(after), [series])
    return sentence


def test_a_revised_month_names_the_quarter_that_reads_it():
    sentence = effect_of("awpr", {"2023-02-01": 13})
    assert sentence == "awpr: a refresh will change rooftop 2023Q3."


def test_a_month_that_is_already_known_changes_nothing():
    assert "no monthly value changes" in effect_of("awpr", {"2023-02-01": 12})


def test_a_series_with_too_few_months_is_still_stood_in_for():
    without_diesel = {name: values for name, values in SERIES.items() if name != "diesel"}
    sentence = effect_of("diesel", {"2023-01-01": 130}, stored=without_diesel)
    assert "ccpi still stands in, since diesel lacks " in sentence


def test_a_first_series_is_told_what_else_is_missing_but_not_to_ingest():
    sentence = effect_of("awpr", {"2023-02-01": 12}, stored={})
    assert "none can be computed yet: " in sentence
    assert "has no value for" in sentence
    assert "Ingest" not in sentence
