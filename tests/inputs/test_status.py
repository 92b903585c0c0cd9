def test_a_gap_is_named_though_the_series_goes_on(cli):
    months = {f"2023-{month:02d}-01": 11.5 for month in (1, 2, 3, 4, 7, 8, 9)}
    cli.ingest("awdr", months)
    assert "Gap: awdr has no value for 2023-05, 2023-06." in cli.ok("status").err
    cli.ingest("awdr", {"2023-05-01": 11.5, "2023-06-01": 11.5})
    assert "Gap" not in cli.ok("status").err


def test_a_month_without_an_auction_is_no_gap(cli):
    assert cli.ingest("tbond", {"2023-01-12": 12.5, "2023-06-13": 12.1}).code == 0
    assert "Gap" not in cli.ok("status").err
