"""Stand-ins for tests of fetching and storing."""

from unittest import mock

from feedin.ingest.validation import ValidationVerdict


def _pass_every_row(_series, _rows):
    return ValidationVerdict(findings=())


# Decorates a test whose files are all sound, and which is not about validation. Great
# Expectations takes a third of a second for each file.
without_validation = mock.patch("feedin.ingest.validation.validate", _pass_every_row)
