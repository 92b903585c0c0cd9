"""Input snapshots held in memory, so that a rule can be tested with no workspace or refresh."""

from datetime import UTC, date, datetime
from math import exp, sin
from pathlib import Path

from feedin.ingest.reading import Point
from feedin.methods.loading import snapshot_of
from feedin.methods.registry import installed
from feedin.periods import months_from
from feedin.settings_files import SettingsFile, with_shipped
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Ledger, ReadOptions
from feedin.store.vintages import readings_from_points
from feedin.store.workspace import WorkspaceFolder
from tests.steady_series import SERIES

KNOWN_ON = date(2024, 1, 20)
AS_OF = date(2026, 12, 1)


def snapshot_with(series=SERIES, files=None, *, as_of=AS_OF, known_on=None, provisional=()):
    """Return a snapshot of the given monthly series and of the shipped settings.

    Args:
        series: Values by series name and month, as in `steady_series.SERIES`.
        files: The text of the user's own settings, by a name such as "data/mine.toml".
        as_of: The day whose knowledge the snapshot holds.
        known_on: The day on which a series became known, where that is not `KNOWN_ON`.
        provisional: The (series, month) pairs that their publisher may still change.
    """
    own_files = [SettingsFile(name, text, is_users=True) for name, text in (files or {}).items()]
    every_file = [f for folder in installed().folders for f in with_shipped(folder, own_files)]
    delivered = []
    for number, (name, values) in enumerate(series.items(), start=1):
        day = (known_on or {}).get(name, KNOWN_ON)
        delivered.append((_delivery(number, name, values, day), _points(name, values, provisional)))
    deliveries = [delivery for delivery, _ in delivered]
    return snapshot_of(every_file, as_of, deliveries, readings_from_points(delivered))


def wavering_series():
    """Return invented series from 2003 to 2026, each with a trend and a wave of its own."""
    months = months_from(date(2003, 1, 1), date(2026, 10, 1))
    first_level_and_yearly_rise = {
        "awpr": (12, 0),
        "awdr": (7, 0),
        "awfdr": (9, 0),
        "tbill_12m": (11, 0),
        "usd_lkr": (100, 0.05),
        "us_ppi": (140, 0.025),
        "ccpi_2021": (35, 0.07),
    }
    return {
        name: {
            str(month): first * exp(rise * step / 12 + 0.05 * sin(step / (3 + number)))
            for step, month in enumerate(months)
        }
        for number, (name, (first, rise)) in enumerate(first_level_and_yearly_rise.items())
    }


def parameter_file(method, values, start="2023-01-01"):
    """Return `files` for `snapshot_with` that set some of a method's values, given as TOML."""
    head = f'method = "{method}"\n[[parameters]]\nfrom = {start}\nstatus = "assumed"'
    return {"data/mine.toml": f'{head}\nsource = "x"\n{values}\n'}


def empty_ledger():
    """Return the ledger of a workspace that does not exist, and so has published nothing."""
    return Ledger.read(WorkspaceFolder(Path(__file__).with_name("no-such-workspace")))


def _delivery(number, series, values, known_on):
    return Delivery(
        number=number,
        recorded_at=datetime.combine(known_on, datetime.min.time(), UTC),
        series=series,
        snapshot=sha256(repr((series, values)).encode()),
        origin=f"{series}.csv",
        known_on=known_on,
        options=ReadOptions(),
        frequency="irregular" if series == "tbond" else "monthly",
        rows=len(values),
        verdict_key="",
        findings=(),
    )


def _points(series, values, provisional):
    return [
        Point(
            line=line,
            text=str(value),
            period=date.fromisoformat(month),
            value=float(value),
            provisional=(series, month) in provisional,
        )
        for line, (month, value) in enumerate(values.items(), start=2)
    ]
