"""Downloads series from their publishers. Start with `collect.fetch`.

A route is one address in `sources/`, with the series that it gives. `coverage` works out which
dates to ask it for, `routes` makes the requests through `web`, and `storing` ingests what is new.
`attempts` then words the failures. `cache` remembers enough to spare the next fetch some work.
"""
