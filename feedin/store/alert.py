"""The record of one alert: an event that someone should look into."""

from feedin.records import Record


class Alert(Record):
    """An event that someone should look into, with what to do about it."""

    # Such as "quarantine" or "failed run".
    kind: str
    # Identifies the event, so that finding it again raises no second alert.
    key: str
    title: str
    happened: str
    action: str
