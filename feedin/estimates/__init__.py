"""What the installed methods compute from an input snapshot. Nothing here is an offer.

Start at `rates`, which gives a period's rates whichever method sets them. `effective_dates` sets
them from a day inside the period, and `result_tables` computes whole tables, period by period.
`series_status`, `readiness` and `ingest_effects` say what the data allow and what they change.
"""
