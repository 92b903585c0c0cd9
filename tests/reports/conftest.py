from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def revised(steady, tmp_path_factory):
    """A workspace that published 2023Q3, and then revised one of its months. Read only."""
    cli = steady.copy(tmp_path_factory.mktemp("revised") / "workspace")
    published_rate = cli.json("publish", "2023Q3", "--accept-estimates")[0]["rate"]
    cli.ingest("usd_lkr", {"2023-02-01": 235})
    return SimpleNamespace(cli=cli, published_rate=published_rate)
