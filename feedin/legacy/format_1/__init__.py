"""The calculation of release 0.1, whose publications hold no trace. It must never be corrected.

It serves one purpose: to run such a publication's own parameters and values once more, so that
the trace can be sealed. It shares no formula with `feedin`'s methods, which may therefore change.
"""
