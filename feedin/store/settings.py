"""A workspace's own settings, from its optional `feedin.toml`."""

import os
from pathlib import Path

from pydantic import Field

from feedin.records import Record, parse_record
from feedin.text_files import read_toml

URLS_VARIABLE = "FEEDIN_ALERT_URLS"


class Alerts(Record):
    urls: list[str] = []
    tariff_move: float = Field(0.05, gt=0, lt=1)

    @property
    def targets(self) -> list[str]:
        """Addresses hold passwords, so they may come from the environment too."""
        return list(dict.fromkeys([*self.urls, *os.environ.get(URLS_VARIABLE, "").split()]))


class Schedules(Record):
    fetch: str = "30 6 * * *"
    quarterly: str = "0 7 1 1,4,7,10 *"
    annual: str = "30 7 1 1 *"


class Settings(Record):
    # The methods whose tariffs this workspace sets. By default, all that are installed.
    methods: tuple[str, ...] | None = None
    data_docs_port: int = Field(3001, ge=1, le=65535)
    query_memory_mb: int = Field(1000, ge=64, le=10**7)
    alerts: Alerts = Alerts()
    schedules: Schedules = Schedules()

    @classmethod
    def load(cls, home: Path) -> "Settings":
        path = home / "feedin.toml"
        return parse_record(cls, read_toml(path), str(path)) if path.exists() else cls()
