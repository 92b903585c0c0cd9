"""Input that is absurdly deep, long or large gets a message, and no traceback."""

import pytest

import feedin


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = " + "[" * 5000 + "]" * 5000, "more than 32 deep"),
        ("[inputs" + ".a" * 500 + "]", "more than 32 deep"),
        ("[inputs]\nawpr = " + "9" * 5000, "more than 18 digits"),
        ("[inputs]\nawpr = 0x" + "f" * 5000, "more than 18 digits"),
    ],
    ids=["lists", "tables", "decimal", "hexadecimal"],
)
def test_a_toml_file_that_is_too_deep_or_long_is_refused(cli, tmp_path, text, message):
    (tmp_path / "p.toml").write_text(text)
    assert message in cli.fails("calc", "rooftop", "--params", tmp_path / "p.toml")


def test_a_grid_of_too_many_points_is_refused(cli):
    error = cli.fails("sweep", "rooftop", "--vary", "awpr=grid(0.1,0.2,1000000000)")
    assert "at most 1,000,000 points" in error


@pytest.mark.parametrize(
    "query",
    [
        "FROM observations a, observations b, observations c",
        "SELECT list(a.snapshot || c.value) FROM observations a, observations b, observations c",
    ],
    ids=["many rows", "one large cell"],
)
def test_a_query_stops_at_the_memory_limit(own, query):
    assert "limit of 64 MB" in own.fails("sql", query, "--max-memory", 64)
    own.configure("feedin.toml", "query_memory_mb = 70")
    with pytest.raises(feedin.FeedinError, match="limit of 70 MB"):
        feedin.open_workspace(own.home).sql(query)
