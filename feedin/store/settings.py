"""A workspace's own settings, from its optional `feedin.toml`."""

import os
import re
from contextlib import suppress
from pathlib import Path

from pydantic import Field

from feedin.errors import FeedinError
from feedin.records import Record, parse_record
from feedin.text_files import decode, parse_toml, read_bytes, read_toml

_SETTINGS_FILE = "feedin.toml"
# The environment variable that holds more alert addresses, separated by spaces.
URLS_VARIABLE = "FEEDIN_ALERT_URLS"
# For each section, the pattern of the one setting that is picked out of a faulty file.
_SALVAGE_PATTERNS = {
    "alerts": r"^\s*urls\s*=\s*\[.*?\][ \t]*(#[^\n]*)?$",
    "dagster": r"^\s*key_prefix\s*=[^\n]*",
}


class AlertSettings(Record):
    """The `[alerts]` section: where alerts are sent, and what raises one."""

    urls: list[str] = []
    # A tariff that moves by more than this fraction raises an alert.
    tariff_move: float = Field(0.05, gt=0, lt=1)

    @property
    def targets(self) -> list[str]:
        """Every address to send alerts to: those of the file, then those of the environment."""
        # Addresses hold passwords, which is why they need not be in the file.
        from_environment = os.environ.get(URLS_VARIABLE, "").split()
        return list(dict.fromkeys([*self.urls, *from_environment]))


class ScheduleSettings(Record):
    """The `[schedules]` section: when each Dagster schedule runs, as a cron expression."""

    fetch: str = "30 6 * * *"
    quarterly: str = "0 7 1 1,4,7,10 *"
    annual: str = "30 7 1 1 *"


class DagsterSettings(Record):
    """How the workspace appears in a Dagster instance, and how long its runs are kept there."""

    # For `feedin` commands and `pipelines.definitions`, as given to `build_definitions`.
    key_prefix: str | None = Field(None, pattern=r"^[A-Za-z]\w*(/\w+)*$")
    # Older runs are deleted after each whole refresh. By default all are kept.
    history_days: int | None = Field(None, ge=1, le=36500)


class Settings(Record):
    """All of `feedin.toml`. Every setting has a default."""

    # The methods whose tariffs this workspace sets. By default, all that are installed.
    methods: tuple[str, ...] | None = None
    data_docs_port: int = Field(3001, ge=1, le=65535)
    query_memory_mb: int = Field(1000, ge=64, le=10**7)
    alerts: AlertSettings = AlertSettings()
    schedules: ScheduleSettings = ScheduleSettings()
    dagster: DagsterSettings = DagsterSettings()

    @classmethod
    def load(cls, home: Path) -> "Settings":
        """Read a workspace's settings, or the defaults if it has no file. Raise on a fault."""
        path = home / _SETTINGS_FILE
        return parse_record(cls, read_toml(path), str(path)) if path.exists() else cls()

    @classmethod
    def salvage(cls, home: Path) -> "Settings":
        """Load what can be read of a faulty file, so that the alert about it can still be sent.

        Where the file is faulty, only the alert addresses and the key prefix are taken from it.
        """
        with suppress(FeedinError):
            return cls.load(home)
        sections: dict[str, object] = {}
        for section, pattern in _SALVAGE_PATTERNS.items():
            with suppress(FeedinError):
                text = decode(read_bytes(home / _SETTINGS_FILE), _SETTINGS_FILE)
                if setting := re.search(pattern, text, re.MULTILINE | re.DOTALL):
                    content = {section: parse_toml(setting.group(), _SETTINGS_FILE)}
                    # Raises if the setting is itself the fault, which leaves it out.
                    parse_record(cls, content, _SETTINGS_FILE)
                    sections |= content
        return parse_record(cls, sections, _SETTINGS_FILE)
