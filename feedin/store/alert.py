"""Something that calls for a person."""

from feedin.records import Record


class Alert(Record):
    """`key` names the event, so that finding it again raises nothing new."""

    kind: str
    key: str
    title: str
    happened: str
    action: str
